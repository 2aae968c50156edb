// What the files that turn a graph into AArch64 code share.
#pragma once

#include "vm/backends/arm64/a64.h"
#include "vm/backends/machine_code/target.h"

// The registers with fixed jobs. x18 belongs to the system, and x29 links the stack's frames.
enum {
  HEAD = 26, // only if there is a tape
  FUEL,
  FRAME,
  // Scratch, for operands that have no register.
  LEFT = X16,
  RIGHT = X17,
  THIRD = X15,
  REAL_LEFT = V0 + 30,
  REAL_RIGHT
};

#define CALLEE_SAVED (BIT(FUEL) - BIT(X19))
#define INTEGER_REGISTERS ((BIT(X15) - 1) | CALLEE_SAVED)
// v8 to v15 are left alone, since they would have to be saved for the caller.
#define REAL_REGISTERS ((BIT(V0 + 8) - BIT(V0)) | (BIT(REAL_LEFT) - BIT(V0 + 16)))

// A shift by a constant, which an instruction can do to its last operand.
typedef struct {
  Shift shift;
  unsigned count; // 0 if the node is none
} Shifting;

// ---- values.c ----

Shifting shifting_of(const Node *node);
// The input's own register, or else the scratch one with its value.
Reg fetch_input(Emitter *e, const Node *node, unsigned index, Reg scratch);
void move(Emitter *e, Home to, Reg from);
// Compares, and returns the condition under which the node's test holds.
Condition emit_test(Emitter *e, const Node *node);
// Whether all 64 bits of a value are as a type has them.
bool is_extended_as(const Node *value, Type type);

static inline bool is_immediate(const Node *node, unsigned index) {
  return is_constant(node->in[index]) && node->allocation->inputs[index] == NOWHERE;
}
