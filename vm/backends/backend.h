// What the optimizer knows of the engine that will run its code.
#pragma once

#include "vm/tier/unit.h"

typedef struct Backend {
  // The registers that values may have, as sets of homes. With none, all live in the frame.
  RegisterSet integer_registers, real_registers;
  RegisterSet tape_registers; // those of them that it keeps for itself, if there is a tape
  bool reaches_slots;         // an operand in the frame needs no instruction to load it
  bool overwrites_operand;    // a result that is not in its first operand's place costs a move
  // Each operation costs a dispatch, so their number counts for more than a wrong guess at a
  // branch, and a cell of the tape is as good a place as a register. Others get a graph that is
  // spelled out.
  bool is_threaded;
  // How it divides by a constant: with no help, only as i64, or by way of IR_MULHIGH.
  enum { DIVISION_AS_IT_IS, DIVISION_OF_WORDS, DIVISION_BY_MULTIPLYING } division;
  // Its code can't be entered in the middle, so it calls unit_attend where other code would leave.
  bool attends_itself;

  // Whether a constant can be input `index` of a node without having a home.
  bool (*takes_immediate)(const Node *node, unsigned index);
  // Marks the nodes that it will do as part of their users.
  void (*fuse)(Graph *g);
  // Adds code to the unit, from a graph whose values have homes. Returns false if the system
  // refuses to run such code.
  bool (*assemble)(Graph *g, Unit *unit);
  // Runs from the entry, or from where an exit resumes. Returns the exit that it took.
  uint32_t (*run)(Unit *unit, uintptr_t start);
  void (*release)(Unit *unit); // or NULL
  // A walk that makes up to so many changes, and then a test, runs best as it is. It may be 0.
  unsigned longest_spin;
  // Whether it makes machine code of the unit's kernels, on this processor. It may be NULL.
  bool (*has_vectors)(void);
} Backend;

// What the allocator has decided for a node.
typedef struct Allocation {
  Home result;      // or NOWHERE
  Home inputs[4];   // NOWHERE for an immediate, the head, or a fused node
  uint32_t exit;    // if it has a snapshot
  RegisterSet held; // at a call, the registers whose values are needed after it

  // The rest is the allocator's own.
  uint32_t position;
  Home slot;
  Home last_register;
  Node *phi;        // that the value goes to
  float phi_weight; // of the jump that takes it there
  NodeList dying;   // the values that this node is the last to use
  NodeList leaves;  // the values that its exit needs, or the phis that it jumps to
  struct Use *uses;
  uint32_t use_count, use_capacity;
  bool is_unused;
  bool is_needed; // a phi, by an instruction and not only by exits
} Allocation;

// Whether `input` can be done where `user` stands, and has no other use.
bool can_fuse(const Node *input, const Node *user);

// Where control really goes when it goes to a block, which may have nothing in it but a jump.
BasicBlock *final_target(BasicBlock *block);

// The blocks that have code, in the order for laying them out: rare ones come last.
size_t lay_out_blocks(Graph *g, BasicBlock ***blocks);

// A switch as a table from its lowest key on, with NULL where it leaves.
typedef struct {
  uint32_t low, count;
  BasicBlock **targets;
} CaseTable;

CaseTable case_table(Pool *pool, const Node *node);
