#include "vm/native/generator.h"

Arg home_in_memory(Generator *g, Home home, Reg scratch) {
  const Machine *m = g->machine;
  size_t index = (size_t)home.index;
  if (home.kind == HOME_TAPE)
    return at(HEAD, (int64_t)home.index * type_size(g->module->tape_type));
  if (home.kind == HOME_POSITION) return POINTER_FIELD(index, position);
  uintptr_t address = home.kind == HOME_REGISTER ? (uintptr_t)&m->state.registers[index]
                                                 : (uintptr_t)m->state.pointers[index].base +
                                                       m->state.pointers[index].position;
  int64_t distance = (int64_t)(address - (uintptr_t)m);
  if (fits_int32(distance)) return at(MACHINE, distance);
  x64_mov(&g->assembler, 8, in_reg(scratch), immediate((int64_t)address));
  return at(scratch, 0);
}

Arg locate_home(Generator *g, Home home, Reg scratch) {
  Reg holder = holder_of(g->region, home);
  return holder != NO_REG ? in_reg(holder) : home_in_memory(g, home, scratch);
}

static Arg locate_checked(Generator *g, Operand cell, Reg scratch, bool writing) {
  Assembler *a = &g->assembler;
  Home home = cell.kind == OPERAND_INDEXED ? (Home){HOME_REGISTER, cell.value}
                                           : (Home){HOME_POSITION, cell.pointer};
  Arg position = locate_home(g, home, scratch);
  Arg limit =
      writing ? POINTER_FIELD(cell.pointer, writable) : POINTER_FIELD(cell.pointer, readable);
  limit.value += (int64_t)(type_log_size(cell.type) * sizeof(uint64_t));
  bool is_held = position.kind == ARG_REG;
  if (!is_held) x64_mov(a, 8, in_reg(scratch), position);
  x64_alu(a, ALU_CMP, 8, is_held ? position : in_reg(scratch), limit);
  x64_jump(a, IF_NOT_BELOW, give_up(g));
  if (is_held) {
    x64_mov(a, 8, in_reg(scratch), POINTER_FIELD(cell.pointer, base));
    return at_index(scratch, position.reg, 0);
  }
  x64_alu(a, ALU_ADD, 8, in_reg(scratch), POINTER_FIELD(cell.pointer, base));
  return at(scratch, 0);
}

Arg constant_in(Generator *g, int64_t value, Reg scratch) {
  if (fits_int32(value)) return immediate(value);
  x64_mov(&g->assembler, 8, in_reg(scratch), immediate(value));
  return in_reg(scratch);
}

Arg locate(Generator *g, Operand operand, Reg scratch, bool writing) {
  if (operand_is_constant(operand)) {
    uint64_t bits = constant_value(g->module, operand).bits;
    return constant_in(g, (int64_t)wrap_integer(bits, signed_type(type_size(operand.type))),
                       scratch);
  }
  Home home = home_of(g->machine, operand);
  return home.kind != HOME_NONE ? locate_home(g, home, scratch)
                                : locate_checked(g, operand, scratch, writing);
}

Arg fetch(Generator *g, Operand operand, Reg scratch) {
  Arg value = locate(g, operand, scratch, false);
  if (value.kind != ARG_MEMORY) return value;
  x64_mov(&g->assembler, type_size(operand.type), in_reg(scratch), value);
  return in_reg(scratch);
}

void load_extended(Generator *g, Reg to, Operand operand) {
  if (operand_is_constant(operand))
    x64_mov(&g->assembler, 8, in_reg(to),
            immediate((int64_t)constant_value(g->module, operand).bits));
  else
    x64_extend(&g->assembler, to, locate(g, operand, to <= RDX ? to : RDX, false),
               type_size(operand.type), type_is_signed(operand.type));
}

void store(Generator *g, Operand operand, Reg from) {
  x64_mov(&g->assembler, type_size(operand.type), locate(g, operand, RCX, true), in_reg(from));
}

Reg work_register(const Generator *g, Operand operand, Operand other, Reg scratch) {
  Home home = home_of(g->machine, operand);
  Home needed = other.kind == OPERAND_INDEXED ? (Home){HOME_REGISTER, other.value}
                                              : home_of(g->machine, other);
  Reg holder = holder_of(g->region, home);
  return holder == NO_REG || same_home(home, needed) ? scratch : holder;
}
