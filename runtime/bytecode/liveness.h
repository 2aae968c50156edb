// Which registers may still be read, at each address of a module.
#pragma once

#include "runtime/bytecode/module.h"

// Only the first registers are followed, so that a set of them is one word. Front ends put their
// busiest there.
enum { TRACKED_REGISTERS = 64 };

// Returns the set before each instruction, or NULL if the code is too tangled to tell in linear
// time.
uint64_t *find_live_registers(const Module *module, Pool *pool);

// Whether the instruction does nothing but write a register that is not among `live`.
bool is_dead_store(const Instruction *in, uint64_t live);

// The bit of the tracked register that the operand names or indexes by, or 0.
static inline uint64_t register_bit(Operand operand) {
  bool names_one = operand.kind == OPERAND_REGISTER || operand.kind == OPERAND_INDEXED;
  return names_one && operand.value < TRACKED_REGISTERS ? BIT(operand.value) : 0;
}
