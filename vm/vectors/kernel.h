// A loop's body as steps on vectors, which do the work of many iterations at once. The optimizer
// makes a kernel, and optimized code runs it by a helper, in front of the loop that does the rest.
//
// All values in a kernel have lanes of one width. A back end may turn it into machine code, and
// otherwise it is interpreted, a strip of lanes at a time.
#pragma once

#include "runtime/value.h"

enum { VECTOR_SIZE = 32, MOST_LANE_STEPS = 56, MOST_REDUCTIONS = 5 };

// a, b and c are earlier steps. Each step has a word, for what goes in and comes out. A mask has
// all of a lane's bits set, or none. Steps with effects come last, after any STOP.
// clang-format off
#define LANE_OPS(X)                                                                                \
  X(SPLAT)    /* the word, in every lane */                                                        \
  X(INDEX)    /* the number of each lane's iteration; a has how many lanes a vector has */         \
  X(LOAD)     /* cells of `type` from the word's address on */                                     \
  X(ADD) X(SUB) X(MUL) X(DIV) /* as `type`; only a floating one divides, and bytes don't multiply */ \
  X(AND) X(OR) X(XOR)                                                                              \
  X(SHL) X(SHR)    /* a by c bits, which bring in zeros */                                         \
  X(EQUAL) X(LESS) /* masks; integers are signed */                                                \
  X(BLEND)    /* a where mask c is set, and else b */                                              \
  X(STOP)     /* ends the run before any iteration for which mask a is set */                      \
  X(SUM)      /* adds a to the word; if `type` is wider, as an unsigned number */                  \
  X(MIN) X(MAX) /* keeps the least or the greatest of a and the word, as signed numbers */         \
  X(LAST)     /* the word becomes a, as `type`, of the last iteration for which mask b is set */   \
  X(FILL)     /* word a to cells of `type` that are word b apart; it is never machine code */      \
  X(STORE)    /* a to cells of `type` from the word's address on */
// clang-format on

typedef enum {
#define X(name) LANE_##name,
  LANE_OPS(X)
#undef X
} LaneOp;

typedef struct {
  uint8_t op, type;
  uint8_t a, b, c;
} LaneStep;

// A store, and another access that it may meet. They are steps.
typedef struct {
  uint8_t store, other;
  bool is_fixed;    // the other is a SPLAT of one cell, whose address is in `cells`
  bool loads_later; // in the same iteration
} Hazard;

typedef struct Kernel {
  // Machine code keeps its constants here, and leaves here the lanes that each step has gathered.
  uint8_t vectors[MOST_LANE_STEPS][2][VECTOR_SIZE];
  uint64_t words[MOST_LANE_STEPS];
  uint64_t cells[MOST_LANE_STEPS];
  LaneStep steps[MOST_LANE_STEPS];
  Hazard hazards[MOST_LANE_STEPS];
  unsigned step_count, hazard_count;
  uint64_t reductions; // a bit for each such step
  unsigned log_width;  // of a lane
  bool goes_down;      // through memory. It then has no INDEX and no LAST
  // Or 0. It takes the kernel and whole vectors of iterations, and returns how many it has made.
  uintptr_t code;
} Kernel;

static inline bool is_stream(const LaneStep *step) {
  return step->op == LANE_LOAD || step->op == LANE_STORE;
}

static inline bool is_reduction(const LaneStep *step) {
  return step->op == LANE_SUM || step->op == LANE_MIN || step->op == LANE_MAX ||
         step->op == LANE_LAST;
}

static inline unsigned lane_count(const Kernel *kernel) {
  return VECTOR_SIZE >> kernel->log_width;
}

// Makes up to `count` iterations, and returns how many.
uint64_t run_kernel(Kernel *kernel, uint64_t count);
// Moves its addresses and its index on by so many iterations.
void advance_kernel(Kernel *kernel, uint64_t done);

// ---- strips.c ----

enum { STRIP_SIZE = 8 * VECTOR_SIZE };

// The same, without machine code, in strips of at most so many lanes.
uint64_t interpret_kernel(Kernel *kernel, uint64_t count, size_t lanes);
// Does what a reduction does, with lanes of any width.
uint64_t reduce_lanes(const LaneStep *step, uint64_t word, const uint8_t *values,
                      const uint8_t *masks, unsigned log_width, size_t count);
