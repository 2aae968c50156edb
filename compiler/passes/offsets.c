#include "compiler/passes/passes.h"

// Whether it is `x = x op number`, for the register that another instruction sets.
static bool changes(const Instruction *in, Opcode op, const Instruction *other) {
  return in->op == op && is_signed_word(in->a) && operand_equal(in->a, in->b) &&
         operand_equal(in->a, other->a) && in->c.kind == OPERAND_NUMBER;
}

// Moves the first's number into the second.
static void join(Instruction *first, Instruction *second) {
  int64_t sum = (int64_t)first->c.value + second->c.value;
  if (!fits_int32(sum)) return;
  second->c.value = (int32_t)sum;
  make_nop(first);
}

// In `max; add; max; add; max` on the way down, the last bound does the work of the one before it.
// The first rules out wrapping round, and moves up to the second's place.
static void join_bounded(Instruction in[5]) {
  for (int i = 0; i < 5; i++)
    if (!changes(&in[i], i % 2 ? OP_ADD : OP_MAX, in) || (i % 2 && in[i].c.value > 0)) return;
  if ((int64_t)in[2].c.value + in[3].c.value > in[4].c.value) return;
  join(&in[1], &in[3]);
  if (in[1].op != OP_NOP) return;
  in[2].c = in[0].c;
  make_nop(&in[0]);
}

void join_offsets(Compiler *compiler) {
  Module *module = compiler->module;
  bool *is_target = find_targets(compiler);
  size_t straight = 0; // how many instructions just before this one are the only way to it
  for (size_t address = 0; address < module->code.count; address++) {
    Instruction *in = &module->code.items[address];
    straight = is_target[address] || address == 0 ? 0 : straight + 1;
    if (straight >= 1 && changes(in - 1, OP_ADD, in) && changes(in, OP_ADD, in)) join(in - 1, in);
    if (straight >= 4) join_bounded(in - 4);
  }
  pool_release(&compiler->scratch, is_target);
  drop_nops(compiler);
}
