#include "vm/tape/sweep.h"

#include <stdlib.h>

typedef uint64_t Vector __attribute__((vector_size(VECTOR_SIZE)));

enum { FEWEST_PASSES = 2 * VECTOR_SIZE };

// ---- Planning ----

// Whether what one pass has at `place` is what a later pass has at `other`.
static bool is_ahead(const Sweep *sweep, ptrdiff_t place, ptrdiff_t other) {
  return (place - other) % sweep->plan.stride == 0 && (place - other) / sweep->plan.stride > 0;
}

static bool touches(const CellChange *c, ptrdiff_t place) {
  return c->to == place || (c->has_source && c->source == place);
}

// Moving a cell back clears it for the next pass to add to, which would tie each pass to the last.
static void hand_on_constant(Sweep *sweep, size_t index) {
  const CellChange *setter = &sweep->later[index];
  ptrdiff_t place = setter->to - sweep->plan.stride;
  CellChange *heir = sweep->later;
  if (setter->keeps || setter->has_source) return;
  for (size_t i = index + 1; i < sweep->count; i++)
    if (touches(&sweep->later[i], setter->to)) return;
  while (heir < setter && !touches(heir, place)) heir++;
  if (heir == setter || sweep->is_overwritten[heir - sweep->later] ||
      (heir->has_source && heir->source == place))
    return;
  if (heir->keeps) heir->amount += setter->amount;
  heir->keeps = false;
  sweep->is_overwritten[index] = true;
}

// Whether it is the same to make one change in all passes before a later one in any.
static bool can_precede(const Sweep *sweep, const CellChange *c, const CellChange *later) {
  if (sweep->is_overwritten[c - sweep->later] || sweep->is_overwritten[later - sweep->later])
    return true;
  return !is_ahead(sweep, later->to, c->to) &&
         !(c->has_source && is_ahead(sweep, later->to, c->source)) &&
         !(later->has_source && later != c && is_ahead(sweep, later->source, c->to));
}

static void make_masks(Sweep *sweep, size_t stride) {
  sweep->period = sizeof sweep->masks - sizeof sweep->masks % (stride * VECTOR_SIZE);
  for (size_t i = 0; i < sweep->period; i += stride)
    memset(sweep->masks + i, UINT8_MAX, (size_t)1 << sweep->plan.log_size);
}

bool plan_sweep(Sweep *sweep, const Module *module, uint32_t start) {
  const Instruction *in = &module->code.items[start];
  *sweep = (Sweep){0};
  while (sweep->count < MOST_SWEPT && read_change(&sweep->first[sweep->count], module, in))
    sweep->count++, in++;
  if (in->op != OP_MOVE || !on_tape(module, in->a)) return false;
  int64_t stride = head_stride(in);
  in++;
  if (stride == 0 || llabs(stride) > WIDEST_SWEPT_STRIDE || !repeats_from(module, in, start))
    return false;
  sweep->plan = scan_plan((int32_t)stride, type_log_size(in->a.type));
  sweep->test = (ptrdiff_t)stride + place_of(in->a);

  memcpy(sweep->later, sweep->first, sizeof sweep->later);
  for (size_t i = 0; i < sweep->count; i++) hand_on_constant(sweep, i);
  for (size_t i = 0; i < sweep->count; i++) {
    if (is_ahead(sweep, sweep->later[i].to, place_of(in->a))) return false;
    for (size_t j = i; j < sweep->count; j++)
      if (!can_precede(sweep, &sweep->later[i], &sweep->later[j])) return false;
  }
  make_masks(sweep, (size_t)llabs(stride));
  return true;
}

// ---- Running ----

// A change goes toward its source, so as to read that before it is written.
static bool goes_down(const CellChange *c) {
  return c->has_source && c->source < c->to;
}

static Vector load_vector(const uint8_t *bytes) {
  Vector vector;
  memcpy(&vector, bytes, sizeof vector);
  return vector;
}

static Vector in_each_cell(uint64_t bits, unsigned log_size) {
  uint64_t most = UINT64_MAX >> (64 - (8 << log_size));
  return (Vector){0} + (bits & most) * (UINT64_MAX / most);
}

#define ADD_AS(type, x, y)                                       \
  (Vector)((type __attribute__((vector_size(VECTOR_SIZE))))(x) + \
           (type __attribute__((vector_size(VECTOR_SIZE))))(y))

ALWAYS_INLINE Vector add_cells(Vector x, Vector y, unsigned log_size) {
  switch (log_size) {
  case 0: return ADD_AS(uint8_t, x, y);
  case 1: return ADD_AS(uint16_t, x, y);
  case 2: return ADD_AS(uint32_t, x, y);
  default: return x + y;
  }
}

// For `count` vectors from the lowest cell that the change sets.
ALWAYS_INLINE void sweep_vectors(const Sweep *sweep, const CellChange *c, uint8_t *lowest,
                                 size_t count, unsigned log_size) {
  Vector amount = in_each_cell(c->amount, log_size);
  Vector dropped = in_each_cell(c->keeps ? 0 : UINT64_MAX, 0);
  Vector taken = in_each_cell(c->has_source ? UINT64_MAX : 0, 0);
  ptrdiff_t to_source = c->has_source ? c->source - c->to : 0;
  ptrdiff_t step = goes_down(c) ? -VECTOR_SIZE : VECTOR_SIZE;
  ptrdiff_t at = goes_down(c) ? (ptrdiff_t)(count - 1) * VECTOR_SIZE : 0;
  size_t period = sweep->period;
  for (size_t phase = (size_t)at % period; count > 0; count--, at += step, phase += (size_t)step) {
    if (UNLIKELY(phase >= period)) phase = step > 0 ? 0 : period - VECTOR_SIZE;
    Vector mask = load_vector(sweep->masks + phase);
    Vector term = add_cells(load_vector(lowest + at + to_source) & taken, amount, log_size);
    Vector sum = add_cells(load_vector(lowest + at) & ~(dropped & mask), term & mask, log_size);
    memcpy(lowest + at, &sum, sizeof sum);
  }
}

// `head` is that of the pass that is lowest on the tape.
static void sweep_change(const Sweep *sweep, const CellChange *c, uint8_t *head, size_t passes) {
  size_t stride = (size_t)abs(sweep->plan.stride);
  unsigned log_size = sweep->plan.log_size;
  size_t vectors = (passes - 1) * stride / VECTOR_SIZE;
  size_t covered = (vectors * VECTOR_SIZE + stride - 1) / stride;
  while (goes_down(c) && passes > covered) make_change(c, head + --passes * stride, log_size);
  switch (log_size) {
  case 0: sweep_vectors(sweep, c, head + c->to, vectors, 0); break;
  case 1: sweep_vectors(sweep, c, head + c->to, vectors, 1); break;
  case 2: sweep_vectors(sweep, c, head + c->to, vectors, 2); break;
  default: sweep_vectors(sweep, c, head + c->to, vectors, 3);
  }
  for (; covered < passes; covered++) make_change(c, head + covered * stride, log_size);
}

uint64_t run_sweep(const Sweep *sweep, const Tape *tape, uint8_t *head, uint64_t most) {
  const ScanPlan *plan = &sweep->plan;
  ptrdiff_t room = ((plan->stride > 0 ? tape->high : tape->low) - head) / plan->stride;
  // Otherwise a run that pauses often would scan the same cells each time.
  if (room < FEWEST_PASSES || (uint64_t)room > most) return 0;
  uint8_t *test = head + sweep->test;
  ptrdiff_t passes = (scanner_for(plan)(test, plan) - test) / plan->stride;
  passes = MIN(passes, room);
  if (passes < FEWEST_PASSES) return 0;

  uint8_t *last = head + (passes - 1) * plan->stride;
  for (size_t i = 0; i < sweep->count; i++) make_change(&sweep->first[i], head, plan->log_size);
  for (size_t i = 0; i < sweep->count; i++)
    if (!sweep->is_overwritten[i])
      sweep_change(sweep, &sweep->later[i], MIN(head + plan->stride, last), (size_t)passes - 1);
  for (size_t i = 0; i < sweep->count; i++)
    if (sweep->is_overwritten[i]) make_change(&sweep->later[i], last, plan->log_size);
  return (uint64_t)passes;
}
