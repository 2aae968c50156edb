// reg's #% commands, made of ordinary output instructions.
#include "compiler/reg/lowering.h"

static void show(Lowering *l, const char *label, Operand value, int base) {
  emit_text(l->compiler, label);
  EMIT(l->compiler, OP_PRINT, value, number(base));
}

static void show_both_ways(Lowering *l, const char *label, Operand value) {
  show(l, label, value, 16);
  show(l, " (", value, 10);
  emit_text(l->compiler, ")\n");
}

static void show_register(Lowering *l, unsigned index) {
  char label[16];
  snprintf(label, sizeof label, "r%-2u = 0x", index);
  show_both_ways(l, label, reg(index));
}

static void show_selections(Lowering *l) {
  show(l, "ar = r", reg(REG_FIELDS + FIELD_AR), 10);
  show(l, "  op0 = r", reg(REG_FIELDS + FIELD_OP0), 10);
  show(l, "  op1 = r", reg(REG_FIELDS + FIELD_OP1), 10);
  show(l, "  mp = 0x", reg(REG_MP), 16);
}

static void show_variables(Lowering *l) {
  Compiler *compiler = l->compiler;
  for (size_t i = 0; i < l->program.variables.count; i++) {
    const Variable *variable = &l->program.variables.items[i];
    Label missing = new_label(compiler);
    emit_branch(compiler, OP_JEQ, reg(variable->registers + 1), number(0), missing);
    emit_text(compiler, "[");
    EMIT(compiler, OP_TEXT, add_data(compiler, variable->name),
         number((int64_t)variable->name.size));
    show_both_ways(l, "] = 0x", reg(variable->registers));
    place_label(compiler, missing);
  }
}

void lower_dump_routine(Lowering *l, Routine routine) {
  switch (routine) {
  case ROUTINE_DUMP_GENERAL:
    show(l, "memory = 0x", big_number(l, l->memory_size), 16);
    show(l, "  stack at 0x", big_number(l, l->stack_floor), 16);
    show(l, "  function map at 0x", big_number(l, l->map_floor), 16);
    show(l, "\nfunctions = ", reg(REG_FUNCTION_COUNT), 10);
    show(l, "  base = ", reg(REG_FIELDS + FIELD_BASE), 10);
    break;
  case ROUTINE_DUMP_POINTERS:
    show_selections(l);
    show(l, "  sp = 0x", reg(REG_SP), 16);
    show(l, "\nop0sz = ", reg(REG_FIELDS + FIELD_SIZE0), 10);
    show(l, "  op1sz = ", reg(REG_FIELDS + FIELD_SIZE1), 10);
    break;
  case ROUTINE_DUMP_REGISTERS:
    for (unsigned i = 0; i < REG_COUNT; i++) show_register(l, i);
    return;
  case ROUTINE_DUMP_VARIABLES: show_variables(l); return;
  default:
    for (unsigned i = 0; i < REG_COUNT; i++) show(l, i == 0 ? "[" : " ", reg(i), 16);
    emit_text(l->compiler, "]  ");
    show_selections(l);
  }
  emit_text(l->compiler, "\n");
}

static void dump_string(Lowering *l) {
  Compiler *compiler = l->compiler;
  Operand start = read_ref(l, REF_OP0);
  Operand length = measure_string(l, start);
  Operand last = scratch(l);
  Label needs_newline = new_label(compiler);
  Label done = new_label(compiler);
  emit_branch(compiler, OP_JEQ, length, number(0), needs_newline);
  EMIT(compiler, OP_WRITE, length, memory_at(start, TYPE_U8), pointer_operand(BUILTIN_OUTPUT));
  EMIT(compiler, OP_ADD, last, start, length);
  EMIT(compiler, OP_ADD, last, last, number(-1));
  emit_branch(compiler, OP_JEQ, memory_at(last, TYPE_U8), number_operand('\n', TYPE_U8), done);
  place_label(compiler, needs_newline);
  emit_text(compiler, "\n");
  place_label(compiler, done);
}

static void dump_memory(Lowering *l) {
  Operand first = read_ref(l, REF_OP0);
  Operand last = read_ref(l, REF_OP1);
  Operand count = scratch(l);
  Label empty = new_label(l->compiler);
  emit_branch(l->compiler, OP_JLT, last, first, empty);
  EMIT(l->compiler, OP_SUB, count, last, first);
  EMIT(l->compiler, OP_ADD, count, count, number(1));
  EMIT(l->compiler, OP_DUMP, count, memory_at(first, TYPE_U8));
  place_label(l->compiler, empty);
}

void lower_dump(Lowering *l, uint8_t letter) {
  static const char routine_letters[] = "gprvq";
  const char *found = strchr(routine_letters, letter);
  if (letter == 's') {
    dump_string(l);
  } else if (letter == 'm') {
    dump_memory(l);
  } else if (letter != 'a' && !found) {
    show_register(l, (unsigned)digit_value(letter));
  } else {
    for (Field field = 0; field < FIELD_COUNT; field++) store_field(l, field);
    Routine first = ROUTINE_DUMP_GENERAL + (found ? (Routine)(found - routine_letters) : 0);
    for (Routine routine = first; routine <= (found ? first : ROUTINE_DUMP_VARIABLES); routine++)
      call_routine(l, routine);
  }
}
