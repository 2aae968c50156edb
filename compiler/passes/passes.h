// Passes over bytecode. They know no language. None changes the output, the status, or which
// instruction faults; the values in registers after a fault may differ.
#pragma once

#include "compiler/emit.h"

// The passes follow the first registers only, so that a set of them is one word. Front ends put
// their busiest there.
enum { TRACKED_REGISTERS = 64 };

void run_passes(Compiler *compiler);

// Shortens jumps, and drops unreachable code and nops.
void tidy_flow(Compiler *compiler);
// Replaces registers by the constants or registers that they are copies of, and folds the result.
void propagate_values(Compiler *compiler);
// Turns the instructions whose results are never read into nops.
void remove_dead_stores(Compiler *compiler);

// For each address, whether anything jumps there. Release it to the scratch pool.
bool *find_targets(Compiler *compiler);

static inline void make_nop(Instruction *instruction) {
  instruction->op = OP_NOP;
  instruction->a = instruction->b = instruction->c = NO_OPERAND;
}

static inline bool is_whole_register(Operand operand) {
  return operand.kind == OPERAND_REGISTER && (operand.type == TYPE_I64 || operand.type == TYPE_U64);
}

// The bit of the tracked register that the operand names or indexes by, or 0.
static inline uint64_t register_bit(Operand operand) {
  bool names_one = operand.kind == OPERAND_REGISTER || operand.kind == OPERAND_INDEXED;
  return names_one && operand.value < TRACKED_REGISTERS ? BIT(operand.value) : 0;
}
