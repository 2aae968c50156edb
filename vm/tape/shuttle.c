#include "vm/tape/shuttle.h"

#include "vm/machine/limits.h"

#include <stdlib.h>

enum {
  MOST_PASSES = 1 << 20,
  // What a pass costs here, in bytes that plain code would scan meanwhile. A shuttle that runs at a
  // loss sits out for some calls.
  COST_PER_PASS = 768,
  MOST_CREDIT = 1 << 20,
  CALLS_TO_SIT_OUT = 100,
};

// No cell from `first` on is 0, short of `end`.
typedef struct {
  uint8_t *first, *end;
} Trail;

typedef struct {
  uint8_t *cell;
  uint64_t bits;
} Undo;

typedef struct {
  uint8_t *head;
  uint64_t length;               // that the head has gone, in bytes
  Trail trails[LONGEST_SHUTTLE]; // by step
  Undo undos[LONGEST_SHUTTLE];   // for the pass at hand
  size_t undo_count;
} Trip;

bool plan_shuttle(Shuttle *shuttle, const Module *module, uint32_t start) {
  const Instruction *in = &module->code.items[start];
  *shuttle = (Shuttle){.log_size = type_log_size(module->tape_type)};
  for (; shuttle->count < LONGEST_SHUTTLE && on_tape(module, in->a); in++) {
    ShuttleStep step = {.op = in->op};
    if (in->op == OP_MOVE) {
      step.place = (ptrdiff_t)head_stride(in);
    } else if (in->op == OP_SCAN) {
      step.place = place_of(in->a);
      step.plan = scan_plan((int32_t)head_stride(in), shuttle->log_size);
    } else if (!read_change(&step.change, module, in)) {
      break;
    }
    shuttle->steps[shuttle->count++] = step;
  }
  if (!repeats_from(module, in, start)) return false;
  shuttle->test = place_of(in->a);
  return true;
}

// A trail often gets a cell longer or shorter in each pass. Returns how far the head moves.
ALWAYS_INLINE ptrdiff_t follow(Shuttle *shuttle, Trail *trail, const ScanPlan *plan, uint8_t *first,
                               unsigned log_size) {
  bool is_known = load_bits(first, log_size) != 0 && trail->first != trail->end &&
                  (first == trail->first || first + plan->stride == trail->first ||
                   first - plan->stride == trail->first);
  uint8_t *end = is_known ? trail->end : first;
  if (load_bits(end, log_size) != 0) end += plan->stride;
  if (load_bits(end, log_size) != 0) {
    uint8_t *from = end;
    end = scanner_for(plan)(from, plan);
    shuttle->scanned += (uint64_t)labs(end - from);
  }
  *trail = (Trail){first, end};
  return end - first;
}

static void forget_trails_over(const Shuttle *shuttle, Trip *trip, const uint8_t *cell) {
  for (size_t i = 0; i < shuttle->count; i++) {
    Trail *trail = &trip->trails[i];
    if (trail->first != trail->end && cell != trail->end && cell >= MIN(trail->first, trail->end) &&
        cell <= MAX(trail->first, trail->end) &&
        (cell - trail->first) % shuttle->steps[i].plan.stride == 0)
      trail->end = trail->first;
  }
}

// Returns false if it is the last, or has stopped at the end of the tape.
ALWAYS_INLINE bool make_pass(Shuttle *shuttle, const Tape *tape, Trip *trip, unsigned log_size) {
  uint8_t *head = trip->head;
  trip->undo_count = 0;
  for (size_t i = 0; i < shuttle->count; i++) {
    const ShuttleStep *step = &shuttle->steps[i];
    if (step->op == OP_MOVE || step->op == OP_SCAN) {
      ptrdiff_t distance = step->op == OP_MOVE ? step->place
                                               : follow(shuttle, &trip->trails[i], &step->plan,
                                                        head + step->place, log_size);
      head += distance;
      trip->length += (uint64_t)labs(distance);
      if (head < tape->low || head > tape->high) return false;
    } else {
      uint8_t *cell = head + step->change.to;
      trip->undos[trip->undo_count++] = (Undo){cell, load_bits(cell, log_size)};
      make_change(&step->change, head, log_size);
      if (load_bits(cell, log_size) == 0) forget_trails_over(shuttle, trip, cell);
    }
  }
  if (load_bits(head + shuttle->test, log_size) == 0) return false;
  trip->head = head;
  return true;
}

ALWAYS_INLINE uint64_t make_passes(Shuttle *shuttle, const Tape *tape, Trip *trip, uint64_t most,
                                   unsigned log_size) {
  uint64_t passes = 0;
  for (; passes < most && shuttle->scanned < WORK_PER_CHECK; passes++) {
    if (make_pass(shuttle, tape, trip, log_size)) continue;
    for (size_t i = trip->undo_count; i-- > 0;)
      store_bits(trip->undos[i].cell, log_size, trip->undos[i].bits);
    break;
  }
  return passes;
}

uint64_t run_shuttle(Shuttle *shuttle, const Tape *tape, uint8_t *head, uint64_t most) {
  shuttle->distance = 0;
  shuttle->scanned = 0;
  if (shuttle->credit < 0) {
    shuttle->credit++;
    return 0;
  }
  Trip trip = {.head = head};
  uint64_t passes;
  most = MIN(most, MOST_PASSES);
  switch (shuttle->log_size) {
  case 0: passes = make_passes(shuttle, tape, &trip, most, 0); break;
  case 1: passes = make_passes(shuttle, tape, &trip, most, 1); break;
  default: passes = make_passes(shuttle, tape, &trip, most, shuttle->log_size);
  }
  shuttle->distance = trip.head - head;
  int64_t credit = shuttle->credit + (int64_t)trip.length - (int64_t)(passes + 1) * COST_PER_PASS;
  shuttle->credit = credit < 0 ? -CALLS_TO_SIT_OUT : MIN(credit, MOST_CREDIT);
  return passes;
}
