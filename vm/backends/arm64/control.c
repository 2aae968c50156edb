// AArch64 code for jumps, calls, and the ways in and out.
//
// Where the processor checks indirect jumps (BTI), it does so only on pages that ask for it, and
// ours don't. Calls from here go by `blr`, which any function's landing pad takes.
#include "vm/backends/arm64/emitter.h"

const struct Convention convention = {FUEL, HEAD, LEFT, {X1, X2, X2 + 1, X2 + 2}, CALLEE_SAVED};

// ---- Between machine code and C ----

enum { PRESERVED_COUNT = X30 - X19 + 1, STACK_SIZE = 8 * PRESERVED_COUNT };

// x29 and x30 come first, as a debugger expects them.
static void preserve(Assembler *a, Access access) {
  for (Reg reg = X19; reg <= X30; reg++)
    a64_access(a, access, 3, reg, at(SP, (int64_t)((reg - X19 + 2) % PRESERVED_COUNT) * 8));
}

void target_entry(Emitter *e) {
  Assembler *a = &e->assembler;
  a64_landing_pad(a);
  a64_with_number(a, A_SUB, 8, SP, SP, STACK_SIZE);
  preserve(a, STORE);
  a64_with_number(a, A_ADD, 8, X29, SP, 0);
  a64_move(a, FRAME, X0);
  a64_move(a, LEFT, X1);
  move_state(e, false);
  a64_jump_to(a, LEFT);
}

void target_way_out(Emitter *e) {
  Assembler *a = &e->assembler;
  move_state(e, true);
  a64_move(a, X0, LEFT);
  preserve(a, LOAD);
  a64_with_number(a, A_ADD, 8, SP, SP, STACK_SIZE);
  a64_return(a);
}

void target_set_answer(Emitter *e, uint32_t number) {
  a64_number(&e->assembler, LEFT, number);
}

void target_take_answer(Emitter *e, const Node *node) {
  move(e, node->allocation->result, LEFT);
}

void target_call(Emitter *e, HelperNumber helper) {
  Assembler *a = &e->assembler;
  a64_number(a, X0, address_bits(e->unit));
  a64_number(a, LEFT, (uintptr_t)helpers[helper]);
  a64_call_to(a, LEFT);
  a64_move(a, LEFT, X0);
}

// ---- Jumps ----

void target_jump(Emitter *e, Mark mark) {
  a64_jump(&e->assembler, mark);
}

static bool compares_register_with_zero(const Node *test) {
  const Node *value = test->in[0];
  return !is_order(test->test) && !type_is_float(test->from) && is_number(test->in[1], 0) &&
         !value->is_fused && (type_size(test->from) >= 4 || is_extended_as(value, test->from));
}

void target_jump_if(Emitter *e, const Node *test, bool holds, Mark mark) {
  Assembler *a = &e->assembler;
  if (compares_register_with_zero(test)) {
    a64_jump_on_zero(a, holds != is_negated(test->test), type_size(test->from),
                     fetch_input(e, test, 0, LEFT), mark);
  } else {
    Condition condition = emit_test(e, test);
    a64_jump_if(a, holds ? condition : negated(condition), mark);
  }
}

void target_steps(Emitter *e, const Node *node) {
  if (is_immediate(node, 0))
    a64_with_number(&e->assembler, A_SUBS, 8, FUEL, FUEL, node->in[0]->number);
  else
    a64_emit(&e->assembler, sized(A_SUBS, 8), FUEL, FUEL, fetch_input(e, node, 0, LEFT));
}

void target_jump_on_fuel(Emitter *e, bool has_some, Mark mark) {
  a64_jump_if(&e->assembler, has_some ? IF_GREATER : IF_NOT_GREATER, mark);
}

void target_switch(Emitter *e, const Node *node, uint32_t low, const IndexVector *marks) {
  Assembler *a = &e->assembler;
  a64_with_number(a, A_SUB, 8, LEFT, fetch_input(e, node, 0, LEFT), low);
  a64_with_number(a, A_SUBS, 8, ZR, LEFT, (int64_t)marks->count);
  a64_jump_if(a, IF_NOT_BELOW, exit_of(e, node));
  a64_skip(a, LEFT, RIGHT);
  EACH_ITEM(mark, marks) a64_jump(a, *mark);
}

void target_link(Emitter *e, const Node *node) {
  a64_jump_to(&e->assembler, fetch_input(e, node, 0, LEFT));
}

void target_jump_out(Emitter *e, uintptr_t address) {
  a64_number(&e->assembler, RIGHT, address);
  a64_jump_to(&e->assembler, RIGHT);
}

void target_align(Assembler *a) {
  a64_align(a, 16);
}

bool target_finish(Assembler *a) {
  return a64_finish(a);
}
