// What the files share that turn a loop into a kernel. A function that gives a step gives NO_STEP
// once the loop has proved unfit for lanes of this width, and takes that as an operand too.
#pragma once

#include "vm/optimizer/loops/induction.h"
#include "vm/vectors/kernel.h"

enum { NO_STEP = -1, EVERY_LANE = -2 }; // the second is a mask that needs no step

// How a carried value gets what the kernel's iterations have made of it.
typedef struct {
  enum { OUTCOME_STRIDE, OUTCOME_SUM, OUTCOME_EXTREME, OUTCOME_LAST, OUTCOME_SCRATCH } kind;
  int step;
  int64_t bias;  // that each lane has had added
  Type type;     // of an extreme's lanes
  Node *wrapper; // the extension or the merge that is applied to the result, or NULL
} Outcome;

typedef struct {
  Graph *g;
  Induction induction;
  const Loop *loop;
  uint32_t *reads;       // by a node's id: the carried values that it follows from
  uint32_t branch_reads; // the same, for all the branches so far
  Map limited;           // the checks and branches that hold for as long as the kernel runs
  Node *count;           // for how many iterations that is
  uint64_t steps;        // that each takes

  Kernel kernel;
  unsigned width;
  bool has_failed, has_direction;
  Map memo;
  Node *inputs[MOST_LANE_STEPS];         // for the words, in terms of the loop's first values
  const Node *accesses[MOST_LANE_STEPS]; // that the steps stand for
  Outcome outcomes[MOST_CARRIED];
} Lanes;

static inline int fail(Lanes *l) {
  l->has_failed = true;
  return NO_STEP;
}

static inline bool follows_from(const Lanes *l, const Node *node, size_t carried) {
  return loop_contains(l->loop, node->block) && (l->reads[node->id] >> carried & 1);
}

// ---- lanes.c ----

int add_step(Lanes *l, LaneStep step, Node *input);
int combine(Lanes *l, LaneOp op, int a, int b);
int splat(Lanes *l, uint64_t bits);
int blend(Lanes *l, int mask, int then, int otherwise);
// The low bytes of a node's values.
int lanes_of(Lanes *l, Node *node);
// The values as a type. `*lane_type` says how to extend the lanes to get those.
int exact_lanes(Lanes *l, Node *node, Type type, Type *lane_type);
int mask_of_test(Lanes *l, Comparison c);
int mask_of_block(Lanes *l, const BasicBlock *block);
int intersect(Lanes *l, int mask, int other);
// A LOAD or a STORE step, for an access whose cells are next to each other.
int add_stream(Lanes *l, LaneOp op, const Node *access, Type type, int value);

// The steps of a kernel that only stores one value, at any stride.
void add_fill(Lanes *l, const Node *store);

// ---- reduce.c ----

// Finds the outcome of a carried value, and the steps that lead up to its reduction. Unless
// `is_scratch_safe`, the iteration after the kernel's may end early.
void plan_outcome(Lanes *l, size_t index, bool is_scratch_safe, LaneStep *reduction);
// Its value after so many iterations, which are more than 0. `word` is its reduction's.
Node *emit_outcome(Lanes *l, size_t index, Node *word, Node *iterations);
// What its reduction's word starts as.
Node *first_word(Lanes *l, size_t index, const LaneStep *reduction);
