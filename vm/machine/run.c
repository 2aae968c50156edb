#include "vm/machine/run.h"

#include "vm/machine/execute.h"
#include "vm/machine/pins.h"
#include "vm/native/native.h"
#include "vm/threaded/threaded.h"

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
  return m->engines.tier_threshold != ESO_UNLIMITED ? m->engines.tier_threshold
                                                    : FIRST_REVIEW + m->module->code.count;
}

static void review_code(Machine *m) {
  if (m->engines.pins.broken) {
    m->engines.pins.broken = false;
    m->engines.pins.next_review = 0;
    threaded_unlink(m);
    native_discard(m);
  }
  if (m->engines.pins.next_review == 0) {
    m->engines.pins.next_review = m->limits.steps + MAX(review_interval(m), 1);
  } else if (m->limits.steps >= m->engines.pins.next_review) {
    m->engines.pins.next_review = m->limits.steps + MAX(m->limits.steps, review_interval(m));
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
  limits_grant(&m->limits, MIN(steps, MIN(slice, LONGEST_SLICE)));
}

static void count_steps(Machine *m) {
  if (!limits_end_slice(&m->limits) && !m->outcome.is_stopped) machine_stop(m, ESO_STEP_LIMIT);
}

static void check_alarm(Machine *m) {
  m->limits.work = 0;
  if (!m->outcome.is_stopped) goes_well(m, alarm_check(&m->limits.alarm));
}

// Returns the argument for end_run.
static uint64_t begin_run(Machine *m) {
  uint64_t start = limits_start_clock(&m->limits);
  m->outcome.is_stopped = false;
  if (!m->is_prepared) machine_prepare(m);
  return start;
}

static eso_status end_run(Machine *m, uint64_t start) {
  limits_stop_clock(&m->limits, start);
  // A host that gave up waiting for input may have done so because time was up.
  if (m->outcome.is_stopped && m->outcome.status == ESO_NEEDS_INPUT)
    goes_well(m, alarm_check(&m->limits.alarm));
  return m->outcome.is_stopped ? m->outcome.status : ESO_PAUSED;
}

eso_status machine_run(Machine *m, uint64_t steps) {
  if (m->outcome.is_stopped && status_is_final(m->outcome.status)) return m->outcome.status;
  uint64_t start = begin_run(m);
  uint64_t last_step = m->limits.steps + MIN(steps, ESO_UNLIMITED - m->limits.steps);
  for (check_alarm(m); !m->outcome.is_stopped && m->limits.steps < last_step; check_alarm(m)) {
    review_code(m);
    if (!threaded_prepare(m)) break;
    grant_fuel(m, MIN(last_step, m->engines.pins.next_review) - m->limits.steps);
    if (m->engines.engine != ESO_ENGINE_THREADED) native_run(m);
    if (m->limits.fuel > 0) threaded_run(m);
    count_steps(m);
  }
  eso_status flushed = streams_flush(&m->streams);
  if (!m->outcome.is_stopped || m->outcome.status != ESO_FAULT) goes_well(m, flushed);
  return end_run(m, start);
}

static eso_status run_slowly(Machine *m, bool moves, Observer *observer) {
  if (m->outcome.is_stopped && status_is_final(m->outcome.status)) return m->outcome.status;
  uint64_t start = begin_run(m);
  while (!m->outcome.is_stopped && (moves || !(current_instruction(m)->flags & BEGINS_COMMAND))) {
    // Before the instruction, so that an interrupted step is never a finished one.
    check_alarm(m);
    if (m->outcome.is_stopped) break;
    m->limits.fuel = m->limits.fuel_granted = 1;
    Instruction instruction = *current_instruction(m);
    uint32_t next = m->state.pc + 1;
    machine_execute(m);
    if (observer && !m->outcome.is_stopped)
      observer->saw(observer, &instruction, m->state.pc != next);
    count_steps(m);
    moves = false;
  }
  return end_run(m, start);
}

eso_status machine_step(Machine *m, Observer *observer) {
  return run_slowly(m, true, observer);
}

eso_status machine_find_command(Machine *m) {
  return run_slowly(m, false, NULL);
}
