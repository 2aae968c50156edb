// Passes over bytecode. They know no language. None changes the output, the status, or which
// instruction faults; the values in registers after a fault may differ.
#pragma once

#include "compiler/emit.h"
#include "runtime/bytecode/liveness.h"

void run_passes(Compiler *compiler);

// Shortens jumps, and drops unreachable code and nops.
void tidy_flow(Compiler *compiler);
void drop_nops(Compiler *compiler);
// Replaces registers by the constants or registers that they are copies of, and folds the result.
void propagate_values(Compiler *compiler);
// Makes one addition of those to one register that follow each other.
void join_offsets(Compiler *compiler);

// For each address, whether anything jumps there. Release it to the scratch pool.
bool *find_targets(Compiler *compiler);

static inline void make_nop(Instruction *instruction) {
  instruction->op = OP_NOP;
  instruction->a = instruction->b = instruction->c = NO_OPERAND;
}
