#include "vm/run.h"

#include "vm/execute.h"
#include "vm/native/native.h"
#include "vm/pins.h"
#include "vm/threaded/threaded.h"

// The engines do no more at a step than count it. They get fuel in slices, and between slices we
// look at the clock, at the limits, and at whether the code has become worth more effort.
enum {
  LONGEST_SLICE = 1 << 16,
  SHORTEST_SLICE = 2,
  INSTRUCTIONS_PER_SLICE = 1 << 27, // if each step ran all the code
  INSTRUCTIONS_PER_SCAN = 64,       // for one that is too short to be charged for
  FIRST_REVIEW = 64,
};

void machine_drop_code(Machine *m) {
  threaded_free(m);
  native_free(m);
}

// Pinning takes time in proportion to the code, so it waits until the program has run that long.
static uint64_t review_interval(const Machine *m) {
  return m->tier_threshold != ESO_UNLIMITED ? m->tier_threshold
                                            : FIRST_REVIEW + m->module->code.count;
}

static void review_code(Machine *m) {
  if (m->pins.broken) {
    m->pins.broken = false;
    m->pins.next_review = 0;
    threaded_unlink(m);
    native_discard(m);
  }
  if (m->pins.next_review == 0) {
    m->pins.next_review = m->steps + MAX(review_interval(m), 1);
  } else if (m->steps >= m->pins.next_review) {
    m->pins.next_review = m->steps + MAX(m->steps, review_interval(m));
    if (pins_choose(m)) {
      threaded_unlink(m);
      native_discard(m);
    }
  }
}

static void grant_fuel(Machine *m, uint64_t steps) {
  uint64_t slice =
      MAX(INSTRUCTIONS_PER_SLICE /
              (m->module->code.count + (uint64_t)INSTRUCTIONS_PER_SCAN * m->module->scan_count),
          SHORTEST_SLICE);
  uint64_t allowed = m->step_limit - MIN(m->steps, m->step_limit);
  // The step after the last allowed one has to be taken, to know that the program wants it.
  steps = MIN(MIN(steps, MIN(slice, LONGEST_SLICE)) - 1, allowed) + 1;
  m->fuel = m->fuel_granted = (int64_t)steps;
}

static void count_steps(Machine *m) {
  machine_yield(m);
  m->steps += (uint64_t)m->fuel_granted;
  m->fuel_granted = 0;
  if (!m->is_stopped && m->steps > m->step_limit) machine_stop(m, ESO_STEP_LIMIT);
}

static void check_alarm(Machine *m) {
  m->work = 0;
  if (!m->is_stopped) goes_well(m, alarm_check(&m->alarm));
}

static bool is_final(eso_status status) {
  return status != ESO_PAUSED && status != ESO_NEEDS_INPUT && status != ESO_INTERRUPTED;
}

// Returns the time.
static uint64_t start_clock(Machine *m) {
  m->is_stopped = false;
  m->alarm.deadline = ESO_UNLIMITED;
  if (m->time_limit == ESO_UNLIMITED) return 0;
  uint64_t now = clock_microseconds();
  m->alarm.deadline = now + MIN(m->time_limit - MIN(m->time_used, m->time_limit), INT64_MAX);
  return now;
}

static eso_status stop_clock(Machine *m, uint64_t start) {
  if (m->time_limit != ESO_UNLIMITED) m->time_used += clock_microseconds() - start;
  // A host that gave up waiting for input may have done so because time was up.
  if (m->is_stopped && m->status == ESO_NEEDS_INPUT) goes_well(m, alarm_check(&m->alarm));
  return m->is_stopped ? m->status : ESO_PAUSED;
}

eso_status machine_run(Machine *m, uint64_t steps) {
  if (m->is_stopped && is_final(m->status)) return m->status;
  uint64_t start = start_clock(m);
  uint64_t last_step = m->steps + MIN(steps, ESO_UNLIMITED - m->steps);
  machine_prepare(m);
  for (check_alarm(m); !m->is_stopped && m->steps < last_step; check_alarm(m)) {
    review_code(m);
    if (!threaded_prepare(m)) break;
    grant_fuel(m, MIN(last_step, m->pins.next_review) - m->steps);
    if (m->engine != ESO_ENGINE_THREADED) native_run(m);
    if (m->fuel > 0) threaded_run(m);
    count_steps(m);
  }
  eso_status flushed = streams_flush(&m->streams);
  if (!m->is_stopped || m->status != ESO_FAULT) goes_well(m, flushed);
  return stop_clock(m, start);
}

static eso_status run_slowly(Machine *m, bool moves, Observer *observer) {
  if (m->is_stopped && is_final(m->status)) return m->status;
  uint64_t start = start_clock(m);
  if (m->pointer_count == 0 || m->pc == 0) machine_prepare(m);
  while (!m->is_stopped && (moves || !(current_instruction(m)->flags & BEGINS_COMMAND))) {
    // Before the instruction, so that an interrupted step is never a finished one.
    check_alarm(m);
    if (m->is_stopped) break;
    m->fuel = m->fuel_granted = 1;
    Instruction instruction = *current_instruction(m);
    uint32_t next = m->pc + 1;
    machine_execute(m);
    if (observer && !m->is_stopped) observer->saw(observer, &instruction, m->pc != next);
    count_steps(m);
    moves = false;
  }
  return stop_clock(m, start);
}

eso_status machine_step(Machine *m, Observer *observer) {
  return run_slowly(m, true, observer);
}

eso_status machine_find_command(Machine *m) {
  return run_slowly(m, false, NULL);
}
