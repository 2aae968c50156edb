// What the files that turn a graph into x86-64 code share.
#pragma once

#include "vm/backends/machine_code/target.h"
#include "vm/backends/x64/x64.h"

// The registers with fixed jobs. rax, rdx and xmm0 are scratch.
#define FRAME R15
#define FUEL R14
// These two only if there is a tape. A comparison of a cell with a register fuses with its jump, as
// one with an immediate doesn't.
#define HEAD RBX
#define ZERO R13

#define CALLEE_SAVED (1U << RBX | 1U << RBP | 1U << R12 | 1U << R13)
#define INTEGER_REGISTERS (CALLEE_SAVED | 1U << RCX | 1U << RSI | 1U << RDI | 0xfU << R8)
#define REAL_REGISTERS (UINT32_MAX << XMM1)

static inline Arg at_home(Home home) {
  return home < MOST_REGISTERS ? in_reg((Reg)home) : at(FRAME, (int64_t)home * 8);
}

static inline Arg in_frame(Home home) {
  return at(FRAME, (int64_t)home * 8);
}

// ---- values.c ----

// A register, a slot, an immediate, or the memory of a fused load, for which it may use rax.
Arg input_of_node(Emitter *e, const Node *node, unsigned index);
// The same, but never memory.
Arg fetch_input(Emitter *e, const Node *node, unsigned index, Reg scratch);
void move(Emitter *e, unsigned size, Arg to, Arg from);
// Compares, and returns the condition under which the node's test holds.
Condition emit_test(Emitter *e, const Node *node);
