// How optimized code takes steps. Every pass takes them through here.
//
// A unit runs on a slice of fuel. Its reserve is what the run has left besides that and the unit's
// margin. The rule is that code never takes the run's last step, and never runs long without a
// poll:
//
// 1. Every cycle has a `poll`, which takes its steps and asks for more fuel if none is left. If the
//    run can't afford them, it leaves to the state from before them. It takes at most LONGEST_LEAP.
// 2. `steps` takes them unchecked, in one of two ways. A few have `most_steps`, and the margin
//    is the most that such bounds add up to between polls.
// 3. Any number may be taken out of what a `fuel` node has read, if nothing has taken any since.
//    That node is their guard.
//
// check_fuel asserts this of a graph, and a unit that returns with a wrong count faults.
#pragma once

#include "vm/optimizer/compilation.h"

// These add nodes at the cursor.
void take_steps(Graph *g, uint64_t steps);
// `steps` may be any number up to `most`.
void take_bounded_steps(Graph *g, Node *steps, uint64_t most);
void poll_steps(Graph *g, uint64_t steps, Snapshot *snapshot);
Node *read_fuel(Graph *g);
// `steps` must be at most what `fuel` has read.
void take_from_fuel(Graph *g, Node *steps, Node *fuel);

// The steps of a loop that is not run.
typedef struct {
  Node *first, *later; // in the first iteration, and in each later one with the jump back before it
  uint64_t most;       // in any
} IterationSteps;

// Takes them, or leaves by the snapshot from before the loop if the run can't afford them.
void take_solved_steps(Compilation *c, IterationSteps steps, Node *repeats, Snapshot *before);

static inline bool takes_steps(const Node *node) {
  return node->op == IR_STEPS || node->op == IR_POLL;
}

// The most that a `steps` or a poll may take. Returns false if that is not known.
bool bound_on_steps(const Node *node, uint64_t *most);

// The poll at the end of a block, unless it is a solved loop's. Or else NULL.
Node *closing_poll(const BasicBlock *block);

// Has a closing poll take the constant steps just before it.
void join_steps(Graph *g, Node *poll);

// Sets the unit's margin and slice.
void set_fuel_terms(const Graph *g, Unit *unit);

// Returns how the graph breaks the rule, or NULL.
const char *check_fuel(Graph *g);
