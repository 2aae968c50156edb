// Loops as the source has them, found from the jumps in the bytecode.
#pragma once

#include "vm/machine/probe.h"

// Whether the instruction at an address jumps back in the source, and over what.
static inline bool source_loop_at(const Module *module, size_t address, Range *loop) {
  const Instruction *last = &module->code.items[address];
  if (target_of(last) == NONE || last->op == OP_CALL || last->position >= last->end ||
      (landmark_at(module, last->position) & MAKES_CALL))
    return false;
  const Instruction *first = &module->code.items[target_of(last)];
  // The test that can skip a loop is part of it.
  if (target_of(last) > 0 && is_branch(first - 1) && first[-1].position < first->position &&
      target_of(first - 1) == address + 1)
    first--;
  *loop = (Range){first->position, last->end};
  return loop->start < last->position ||
         (loop->start == last->position && target_of(last) <= address);
}
