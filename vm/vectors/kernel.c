#include "vm/vectors/kernel.h"

static uint64_t size_of(const LaneStep *step) {
  return type_size(step->type);
}

// How many iterations can be made at once, if their loads all come before their stores.
static uint64_t safe_lanes(const Kernel *kernel, Hazard hazard, uint64_t count) {
  const LaneStep *store = &kernel->steps[hazard.store];
  const LaneStep *other = &kernel->steps[hazard.other];
  uint64_t size = size_of(store);
  uint64_t start = kernel->words[hazard.store];
  uint64_t other_start = (hazard.is_fixed ? kernel->cells : kernel->words)[hazard.other];
  // How far the store is ahead, and where the first cells end, in the loop's direction.
  int64_t lead = (int64_t)(kernel->goes_down ? other_start + size_of(other) - (start + size)
                                             : start - other_start);
  uint64_t other_length = size_of(other) * (hazard.is_fixed ? 1 : count);
  if (lead >= 0 ? (uint64_t)lead >= other_length : -(uint64_t)lead >= size * count) return count;
  if (hazard.is_fixed || size_of(other) != size) return 0;
  if (lead == 0) return hazard.loads_later ? 0 : count;
  uint64_t distance = (uint64_t)(lead < 0 ? -lead : lead) >> type_log_size(store->type);
  return lead < 0 && distance > 0 && other->op == LANE_LOAD ? count : distance;
}

void advance_kernel(Kernel *kernel, uint64_t done) {
  for (unsigned i = 0; i < kernel->step_count; i++) {
    const LaneStep *step = &kernel->steps[i];
    if (is_stream(step)) kernel->words[i] += (kernel->goes_down ? -done : done) * size_of(step);
    if (step->op == LANE_FILL) kernel->words[i] += done * kernel->words[step->b];
    if (step->op == LANE_INDEX) kernel->words[i] += done;
  }
}

static uint64_t run_code(Kernel *kernel, uint64_t count) {
  uint64_t (*code)(Kernel *, uint64_t) = (void *)kernel->code; // NOLINT(performance-no-int-to-ptr)
  uint64_t done = code(kernel, count & -(uint64_t)lane_count(kernel));
  for (uint64_t left = kernel->reductions; left;) {
    unsigned i = take_bit(&left);
    const LaneStep *step = &kernel->steps[i];
    unsigned log_width = step->op == LANE_SUM ? type_log_size(step->type) : kernel->log_width;
    kernel->words[i] = reduce_lanes(step, kernel->words[i], kernel->vectors[i][0],
                                    kernel->vectors[i][1], log_width, VECTOR_SIZE >> log_width);
  }
  return done;
}

uint64_t run_kernel(Kernel *kernel, uint64_t count) {
  uint64_t lanes = count;
  for (unsigned i = 0; i < kernel->hazard_count; i++)
    lanes = MIN(lanes, safe_lanes(kernel, kernel->hazards[i], count));
  if (lanes < lane_count(kernel)) return 0;
  if (kernel->code) return run_code(kernel, count);
  return interpret_kernel(kernel, count,
                          (size_t)MIN(lanes, (uint64_t)STRIP_SIZE >> kernel->log_width));
}
