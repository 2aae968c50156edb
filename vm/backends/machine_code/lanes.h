// Which steps of a kernel get a vector register.
#pragma once

#include "vm/backends/machine_code/target.h"

static inline bool goes_round(const LaneStep *step) {
  return step->op == LANE_INDEX || (is_reduction(step) && step->op != LANE_LAST);
}

static inline bool is_temporary(const LaneStep *step) {
  return step->op != LANE_SPLAT && step->op != LANE_INDEX && step->op != LANE_STOP &&
         step->op != LANE_STORE && !is_reduction(step);
}

// A step that gets NOWHERE lives in its first vector. A result never has an operand's register.
void choose_lane_homes(const Kernel *kernel, RegisterSet free, Home homes[MOST_LANE_STEPS]);

// Where in a kernel a step has its two vectors, and its word.
static inline int64_t offset_of_vector(unsigned step, unsigned which) {
  return (int64_t)(offsetof(Kernel, vectors) + (size_t)(2 * step + which) * VECTOR_SIZE);
}

static inline int64_t offset_of_word(unsigned step) {
  return (int64_t)(offsetof(Kernel, words) + step * sizeof(uint64_t));
}
