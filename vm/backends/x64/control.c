// x86-64 code for jumps, calls, and the ways in and out.
#include "vm/backends/machine_code/executable.h"
#include "vm/backends/x64/emitter.h"

const struct Convention convention = {FUEL, HEAD, RAX, {RSI, RDX, RCX, R8}, CALLEE_SAVED};

static const Reg preserved[] = {RBX, RBP, R12, R13, R14, R15};

// ---- Between machine code and C ----

void target_entry(Emitter *e) {
  Assembler *a = &e->assembler;
  x64_end_branch(a);
  for (size_t i = 0; i < COUNT_OF(preserved); i++) x64_push(a, preserved[i]);
  x64_push(a, RAX); // calls need the stack aligned to 16 bytes
  x64_mov(a, 8, in_reg(FRAME), in_reg(RDI));
  x64_mov(a, 8, in_reg(RAX), in_reg(RSI));
  move_state(e, false);
  if (has_tape(e->unit->machine->module)) x64_mov(a, 4, in_reg(ZERO), immediate(0));
  x64_jump_to(a, in_reg(RAX));
}

void target_way_out(Emitter *e) {
  Assembler *a = &e->assembler;
  move_state(e, true);
  x64_pop(a, RDX);
  for (size_t i = COUNT_OF(preserved); i-- > 0;) x64_pop(a, preserved[i]);
  x64_return(a);
}

void target_transfer(Emitter *e, Home reg, Home word, bool saves) {
  x64_mov(&e->assembler, 8, saves ? in_frame(word) : in_reg(reg),
          saves ? in_reg(reg) : in_frame(word));
}

void target_input(Emitter *e, Home reg, const Node *node, unsigned index) {
  x64_mov(&e->assembler, 8, in_reg(reg), input_of_node(e, node, index));
}

void target_set_answer(Emitter *e, uint32_t number) {
  x64_mov(&e->assembler, 4, in_reg(RAX), immediate(number));
}

void target_take_answer(Emitter *e, const Node *node) {
  move(e, 8, at_home(node->allocation->result), in_reg(RAX));
}

void target_call(Emitter *e, HelperNumber helper) {
  Assembler *a = &e->assembler;
  x64_mov(a, 8, in_reg(RDI), immediate((int64_t)address_bits(e->unit)));
  x64_mov(a, 8, in_reg(RAX), immediate((int64_t)(uintptr_t)helpers[helper]));
  x64_call_to(a, in_reg(RAX));
}

// ---- Jumps ----

void target_jump(Emitter *e, Mark mark) {
  x64_jump(&e->assembler, ALWAYS, mark);
}

void target_jump_if(Emitter *e, const Node *test, bool holds, Mark mark) {
  Condition condition = emit_test(e, test);
  x64_jump(&e->assembler, holds ? condition : negated(condition), mark);
}

void target_steps(Emitter *e, const Node *node) {
  x64_alu(&e->assembler, ALU_SUB, 8, in_reg(FUEL), input_of_node(e, node, 0));
}

void target_jump_on_fuel(Emitter *e, bool has_some, Mark mark) {
  x64_jump(&e->assembler, has_some ? IF_GREATER : IF_NOT_GREATER, mark);
}

void target_switch(Emitter *e, const Node *node, uint32_t low, const IndexVector *marks) {
  Assembler *a = &e->assembler;
  Mark table = asm_new_mark(a);
  x64_mov(a, 8, in_reg(RAX), input_of_node(e, node, 0));
  if (low > 0) x64_alu(a, ALU_SUB, 8, in_reg(RAX), immediate(low));
  x64_alu(a, ALU_CMP, 8, in_reg(RAX), immediate((int64_t)marks->count));
  x64_jump(a, IF_NOT_BELOW, exit_of(e, node));
  x64_lea_mark(a, RDX, table);
  Arg entry_end = at_index(RDX, RAX, 2);
  entry_end.value = sizeof(int32_t);
  x64_lea(a, RDX, entry_end);
  x64_extend(a, RAX, at(RDX, -(int64_t)sizeof(int32_t)), sizeof(int32_t), true);
  x64_alu(a, ALU_ADD, 8, in_reg(RAX), in_reg(RDX));
  x64_jump_to(a, in_reg(RAX));
  x64_align(a, sizeof(int32_t));
  asm_place(a, table);
  EACH_ITEM(mark, marks) x64_distance(a, *mark);
}

void target_link(Emitter *e, const Node *node) {
  x64_jump_to(&e->assembler, input_of_node(e, node, 0));
}

void target_jump_out(Emitter *e, uintptr_t address) {
  x64_mov(&e->assembler, 8, in_reg(RDX), immediate((int64_t)address));
  x64_jump_to(&e->assembler, in_reg(RDX));
}

void target_align(Assembler *a) {
  x64_align(a, CODE_ALIGNMENT);
}

bool target_finish(Assembler *a) {
  x64_finish(a);
  return true;
}
