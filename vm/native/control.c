// Machine code for jumps and calls, and for the VM's own stacks and tables.
#include "vm/machine/execute.h"
#include "vm/machine/pins.h"
#include "vm/native/generator.h"

_Static_assert(RETURNS_PER_CHECK == 256, "a return tests the low byte of the depth");

static Condition compare(Generator *g, Opcode op, Operand left, Operand right) {
  return (type_is_float(left.type) ? compare_reals : compare_integers)(g, op, left, right);
}

Condition test_nonzero(Generator *g, Operand operand) {
  if (operand_equal(operand, g->earlier_flags.operand)) return g->earlier_flags.is_nonzero;
  return compare(g, OP_JNE, operand, number_operand(0, operand.type));
}

// A branch over one move between machine registers, as in a minimum, is often hard to predict.
static bool move_unless(Generator *g, Condition skips) {
  const Instruction *move = g->in + 1;
  if (target_of(g->in) != g->address + 2 || move->op != OP_MOV || g->arrivals[g->address + 1] ||
      move->a.type != move->b.type || (move->flags & THEN_LANDS))
    return false;
  Reg to = holder_of(g->region, home_of(g->machine, move->a));
  Reg from = holder_of(g->region, home_of(g->machine, move->b));
  if (to >= XMM0 || from >= XMM0 || region_at(g, g->address + 1) != g->region) return false;
  x64_move_if(&g->assembler, negated(skips), to, in_reg(from));
  g->next_is_done = true;
  return true;
}

static void generate_branch(Generator *g) {
  const Instruction *in = g->in;
  bool tests_zero = in->op <= OP_JNE && operand_is_zero(in->b);
  Condition condition = tests_zero ? test_nonzero(g, in->a) : compare(g, in->op, in->a, in->b);
  if (tests_zero && in->op == OP_JEQ) condition = negated(condition);
  if (!move_unless(g, condition)) jump_to(g, condition, target_of(in));
}

// Where to go for the address in rax. The registers must hold what the root region does.
static Arg landing_for(Generator *g) {
  x64_mov(&g->assembler, 8, in_reg(RCX), immediate((int64_t)g->landings));
  return at_index(RCX, RAX, 3);
}

static void generate_switch(Generator *g) {
  Assembler *a = &g->assembler;
  load_extended(g, RAX, g->in->a);
  x64_mov(a, 4, in_reg(RDX), immediate(g->in->b.value));
  x64_alu(a, ALU_CMP, 8, in_reg(RAX), in_reg(RDX));
  x64_move_if(a, IF_ABOVE, RAX, in_reg(RDX));
  x64_alu(a, ALU_ADD, 4, in_reg(RAX), immediate(g->address + 1));
  x64_jump_to(a, landing_for(g));
}

void generate_landing(Generator *g) {
  Assembler *a = &g->assembler;
  const Machine *m = g->machine;
  Operand counter = g->in->a;
  counter.type = (uint8_t)unsigned_type(type_size(counter.type));
  load_extended(g, RAX, counter);
  x64_mov(a, 4, in_reg(RCX), immediate(counter_lag(g->module, g->in)));
  x64_alu(a, ALU_ADD, 8, in_reg(RAX), in_reg(RCX));
  x64_alu(a, ALU_CMP, 8, in_reg(RAX),
          immediate(m->reflection.jump_cache ? (int64_t)m->reflection.image.size + 1 : 0));
  x64_jump(a, IF_NOT_BELOW, give_up(g));
  x64_mov(a, 8, in_reg(RCX), immediate((int64_t)m->reflection.jump_cache));
  Arg landing = at_index(RCX, RAX, 3);
  landing.value = offsetof(CachedJump, context);
  x64_alu(a, ALU_CMP, 4, landing, immediate(g->in->context + 1));
  x64_jump(a, IF_UNEQUAL, give_up(g));
  // The last step of a slice is left to the threaded engine, which knows where to stop.
  x64_alu(a, ALU_CMP, 8, in_reg(FUEL), immediate(1));
  x64_jump(a, IF_NOT_GREATER, give_up(g));
  x64_alu(a, ALU_SUB, 8, in_reg(FUEL), immediate(1));
  x64_mov(a, 4, in_reg(RAX), at_index(RCX, RAX, 3));
  x64_jump_to(a, landing_for(g));
}

// The fields of a VECTOR in the machine.
typedef struct {
  Arg items, count, capacity;
  unsigned log_size;
} Stack;

#define STACK(name, log_size)                                            \
  (Stack) {                                                              \
    FIELD(name.items), FIELD(name.count), FIELD(name.capacity), log_size \
  }

static void push(Generator *g, Stack stack, Arg value) {
  Assembler *a = &g->assembler;
  x64_mov(a, 8, in_reg(RCX), stack.count);
  x64_alu(a, ALU_CMP, 8, in_reg(RCX), stack.capacity);
  x64_jump(a, IF_NOT_BELOW, give_up(g));
  x64_mov(a, 8, in_reg(RDX), stack.items);
  x64_mov(a, 1U << stack.log_size, at_index(RDX, RCX, stack.log_size), value);
  x64_alu(a, ALU_ADD, 8, in_reg(RCX), immediate(1));
  x64_mov(a, 8, stack.count, in_reg(RCX));
}

// Pops into rax. It gives up if the low `tested` bytes of the count are 0.
static void pop(Generator *g, Stack stack, unsigned tested) {
  Assembler *a = &g->assembler;
  x64_mov(a, 8, in_reg(RCX), stack.count);
  x64_test(a, tested, in_reg(RCX), RCX);
  x64_jump(a, IF_EQUAL, give_up(g));
  x64_alu(a, ALU_SUB, 8, in_reg(RCX), immediate(1));
  x64_mov(a, 8, stack.count, in_reg(RCX));
  x64_mov(a, 8, in_reg(RDX), stack.items);
  x64_mov(a, 1U << stack.log_size, in_reg(RAX), at_index(RDX, RCX, stack.log_size));
}

// No machine register holds one that can be chosen by value. Uses rcx and rdx.
static Arg chosen_register(Generator *g, Operand index) {
  load_extended(g, RCX, index);
  x64_alu(&g->assembler, ALU_CMP, 8, in_reg(RCX), immediate(g->in->c.value));
  x64_jump(&g->assembler, IF_NOT_BELOW, give_up(g));
  x64_mov(&g->assembler, 8, in_reg(RDX), immediate((int64_t)g->machine->state.registers));
  return at_index(RDX, RCX, 3);
}

static void generate_lookup(Generator *g) {
  Assembler *a = &g->assembler;
  load_extended(g, RAX, g->in->b);
  change_region(g, g->region, NULL);
  x64_lea(a, RDI, FIELD(state.table));
  x64_mov(a, 8, in_reg(RSI), in_reg(RAX));
  x64_mov(a, 4, in_reg(RDX), immediate(0));
  call_function(g, (uintptr_t)map_get);
  change_region(g, NULL, g->region);
  store(g, g->in->a, RAX);
}

// Return addresses live in the VM, and the machine's stack never grows. Calls and returns use the
// processor's own instructions all the same, because it predicts those best.
bool generate_control(Generator *g) {
  const Instruction *in = g->in;
  switch ((Opcode)in->op) {
  case OP_JUMP: jump_to(g, ALWAYS, target_of(in)); break;
  case OP_JEQ ... OP_JLE: generate_branch(g); break;
  case OP_SWITCH: generate_switch(g); break;
  case OP_CALL:
    push(g, STACK(state.frames, 2), immediate(g->address + 1));
    x64_call(&g->assembler, add_stub(g, STUB_CALL, target_of(in), 0));
    break;
  case OP_RETURN:
    pop(g, STACK(state.frames, 2), 1);
    x64_mov(&g->assembler, 8, in_reg(RAX), landing_for(g));
    x64_push(&g->assembler, RAX);
    x64_return(&g->assembler);
    break;
  case OP_SAVE:
    load_extended(g, RAX, in->a);
    push(g, STACK(state.saved, 3), in_reg(RAX));
    break;
  case OP_RESTORE:
    if (in->a.kind != OPERAND_REGISTER) return false;
    pop(g, STACK(state.saved, 3), 8);
    store(g, in->a, RAX);
    break;
  case OP_PICK:
    x64_mov(&g->assembler, 8, in_reg(RAX), chosen_register(g, in->b));
    store(g, in->a, RAX);
    break;
  case OP_PLACE:
    load_extended(g, RAX, in->b);
    x64_mov(&g->assembler, 8, chosen_register(g, in->a), in_reg(RAX));
    break;
  case OP_LOOKUP: generate_lookup(g); break;
  default: return false;
  }
  return true;
}
