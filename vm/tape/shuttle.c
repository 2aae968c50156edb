#include "vm/tape/shuttle.h"

#include "vm/machine/limits.h"

#include <stdlib.h>

enum {
  MOST_ITERATIONS = 1 << 20,
  // What an iteration costs here, in bytes that plain code would scan meanwhile. A shuttle that
  // runs at a loss sits out for some calls.
  COST_PER_ITERATION = 768,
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
  Undo undos[LONGEST_SHUTTLE];   // for the iteration at hand
  size_t undo_count;
} Trip;

static ptrdiff_t place_of(Operand cell) {
  return (ptrdiff_t)cell.value * (ptrdiff_t)type_size(cell.type);
}

// Returns false if the instruction is no such change.
static bool read_change(CellChange *c, const Module *module, const Instruction *in) {
  bool from_cell = on_tape(module, in->b);
  if (!on_tape(module, in->a) || in->b.type != in->a.type) return false;
  *c = (CellChange){place_of(in->a), from_cell ? place_of(in->b) : 0, .has_source = from_cell};
  if (in->op == OP_MULADD) return c->keeps = from_cell && operand_is_one(in->c);
  if (in->op == OP_MOV && from_cell) return true;
  Operand number = in->op == OP_MOV ? in->b : in->c;
  if ((in->op != OP_MOV && (in->op != OP_ADD || !from_cell)) || !operand_is_constant(number))
    return false;
  c->amount = constant_value(module, number).bits;
  c->keeps = from_cell && c->source == c->to;
  c->has_source &= !c->keeps;
  return true;
}

ALWAYS_INLINE void make_change(const CellChange *c, uint8_t *head, unsigned log_size) {
  store_bits(head + c->to, log_size,
             c->amount + (c->keeps ? load_bits(head + c->to, log_size) : 0) +
                 (c->has_source ? load_bits(head + c->source, log_size) : 0));
}

// Whether the instruction jumps back to `start` unless a cell is 0.
static bool repeats_from(const Module *module, const Instruction *in, uint32_t start) {
  return in->op == OP_JNE && target_of(in) == start && on_tape(module, in->a) &&
         operand_is_zero(in->b);
}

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

// A trail often gets a cell longer or shorter in each iteration. Returns how far the head moves.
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
ALWAYS_INLINE bool make_iteration(Shuttle *shuttle, const Tape *tape, Trip *trip,
                                  unsigned log_size) {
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

ALWAYS_INLINE uint64_t make_iterations(Shuttle *shuttle, const Tape *tape, Trip *trip,
                                       uint64_t most, unsigned log_size) {
  uint64_t iterations = 0;
  for (; iterations < most && shuttle->scanned < WORK_PER_CHECK; iterations++) {
    if (make_iteration(shuttle, tape, trip, log_size)) continue;
    for (size_t i = trip->undo_count; i-- > 0;)
      store_bits(trip->undos[i].cell, log_size, trip->undos[i].bits);
    break;
  }
  return iterations;
}

uint64_t run_shuttle(Shuttle *shuttle, const Tape *tape, uint8_t *head, uint64_t most) {
  shuttle->distance = 0;
  shuttle->scanned = 0;
  if (shuttle->credit < 0) {
    shuttle->credit++;
    return 0;
  }
  Trip trip = {.head = head};
  uint64_t iterations;
  most = MIN(most, MOST_ITERATIONS);
  switch (shuttle->log_size) {
  case 0: iterations = make_iterations(shuttle, tape, &trip, most, 0); break;
  case 1: iterations = make_iterations(shuttle, tape, &trip, most, 1); break;
  default: iterations = make_iterations(shuttle, tape, &trip, most, shuttle->log_size);
  }
  shuttle->distance = trip.head - head;
  int64_t credit =
      shuttle->credit + (int64_t)trip.length - (int64_t)(iterations + 1) * COST_PER_ITERATION;
  shuttle->credit = credit < 0 ? -CALLS_TO_SIT_OUT : MIN(credit, MOST_CREDIT);
  return iterations;
}
