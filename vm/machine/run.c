#include "vm/machine/run.h"

#include "vm/execute/execute.h"
#include "vm/interpreter/interpret.h"
#include "vm/tape/stretch.h"
#include "vm/tier/tier.h"

enum {
  LONGEST_SLICE = 1 << 16,
  SHORTEST_SLICE = 2,
  FIRST_SLICE_ON_CREDIT = 256,
  INSTRUCTIONS_PER_SLICE = 1 << 25, // if each step ran all the code
};

// Interprets, and hands what is hot to the optimizer, until the fuel is gone.
static void run_slice(Machine *m) {
  if (m->engines.is_stale) {
    tier_drop_code(m);
    profile_clear(&m->engines.profile);
    // The code that a program was compiled to is not its memory, but the code that it makes is.
    m->engines.profile.pool.budget = m->reflection.recompiler ? &m->limits.budget : NULL;
    m->engines.is_stale = false;
  }
  uint64_t slice = MAX(INSTRUCTIONS_PER_SLICE / m->module->code.count, SHORTEST_SLICE);
  // Looking for touched pages is slow, so it is done often only while the run is young.
  if (limits_need_credit(&m->limits))
    slice = MIN(slice, FIRST_SLICE_ON_CREDIT + m->limits.steps / 16);
  limits_grant(&m->limits, MIN(slice, LONGEST_SLICE));
  while (m->limits.fuel > 0 && interpret(m, tier_threshold(&m->engines))) tier_enter(m);
  if (m->module->stretches.count > 0) leave_stretches(m);
}

static void count_steps(Machine *m) {
  if (!limits_end_slice(&m->limits) && !m->outcome.is_stopped) machine_stop(m, ESO_STEP_LIMIT);
}

// Returns the argument for end_run.
static uint64_t begin_run(Machine *m) {
  uint64_t start = limits_start_clock(&m->limits);
  enter_standard_floats(&m->streams.float_modes);
  m->outcome.is_stopped = false;
  if (!m->is_prepared) machine_prepare(m);
  return start;
}

static eso_status end_run(Machine *m, uint64_t start) {
  leave_standard_floats(&m->streams.float_modes);
  limits_stop_clock(&m->limits, start);
  // A host that gave up waiting for input may have done so because time was up.
  if (m->outcome.is_stopped && m->outcome.status == ESO_NEEDS_INPUT)
    goes_well(m, alarm_check(&m->limits.alarm));
  return m->outcome.is_stopped ? m->outcome.status : ESO_PAUSED;
}

eso_status machine_run(Machine *m, uint64_t steps) {
  if (m->outcome.is_stopped && status_is_final(m->outcome.status)) return m->outcome.status;
  uint64_t start = begin_run(m);
  limits_set_pause(&m->limits, steps);
  while (machine_attend(m) && limits_steps_left(&m->limits) > 0) {
    run_slice(m);
    count_steps(m);
    if (!m->outcome.is_stopped || m->outcome.status == ESO_OK) machine_settle_credit(m);
  }
  eso_status flushed = streams_flush(&m->streams);
  if (!m->outcome.is_stopped || m->outcome.status != ESO_FAULT) goes_well(m, flushed);
  return end_run(m, start);
}

void machine_enter(Machine *m, uint32_t start) {
  tier_drop_code(m);
  m->engines.is_stale |= start == 0;
  m->module = m->program;
  m->reflection.counter_written = m->reflection.code_is_stale = false;
  m->state.pc = start;
  m->state.frames.count = m->state.saved.count = m->state.passed.count = 0;
  m->outcome.is_stopped = m->is_prepared = false;
  m->limits.steps = m->limits.time_used = m->streams.progress = m->streams.ends_read = 0;
  streams_rewind(&m->streams, 0);
  // Fed input was part of the last entry's code.
  if (m->streams.is_fed) m->streams.in = m->streams.in_end = m->streams.in_buffer;
  m->streams.is_fed = false;
}

static eso_status run_slowly(Machine *m, bool moves, Observer *observer) {
  if (m->outcome.is_stopped && status_is_final(m->outcome.status)) return m->outcome.status;
  uint64_t start = begin_run(m);
  while (!m->outcome.is_stopped && (moves || !(current_instruction(m)->flags & BEGINS_COMMAND))) {
    // Before the instruction, so that an interrupted step is never a finished one.
    if (!goes_well(m, alarm_check(&m->limits.alarm))) break;
    m->limits.fuel = m->limits.fuel_granted = 1;
    Instruction instruction = *current_instruction(m);
    uint32_t next = m->state.pc + 1;
    probe_count(m, 1);
    machine_execute(m);
    if (will_retry(m)) probe_count(m, -1);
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
