// What bounds a run: steps, time and memory.
//
// The engines do no more at a step than take one from the fuel. They get it in slices, and the run
// loop looks at the clock and the limits in between.
#pragma once

#include "runtime/alarm.h"
#include "runtime/pool.h"

typedef struct {
  int64_t fuel;
  int64_t fuel_granted; // at the start of the slice
  uint64_t steps;       // before the slice
  uint64_t last_step;   // after which this run pauses, or is over the limit
  uint64_t run_length;  // how many steps that was from its start
  uint64_t pause_time;  // or 0; the run also pauses soon after this, as clock_microseconds counts
  uint64_t step_limit;
  uint64_t time_limit;
  uint64_t time_used;
  uint64_t memory_limit;
  uint64_t credit; // the budget allows this much more, for memory that has never been touched
  uint8_t debtor;  // the pointer to that memory
  uint64_t work;   // by slow instructions since the alarm was checked, roughly in bytes
  Alarm alarm;
  Budget budget;
} Limits;

enum {
  WORK_PER_CHECK = 1 << 24,
  // Touching is seen only between slices, so this is also how far the limit can be overrun.
  MOST_UNTOUCHED_BYTES = 32 << 20,
};

// The most steps that optimized code skips at once. In a run without limits that can add up to more
// than 64 bits hold, so there the count stops while it still has room for another leap.
#define LONGEST_LEAP BIT(61)
#define MOST_STEPS_COUNTED (UINT64_MAX - 2 * LONGEST_LEAP)

void limits_open(Limits *limits);

void limits_set_memory(Limits *limits, uint64_t limit, uint64_t credit);

static inline bool limits_need_credit(const Limits *limits) {
  return limits->credit > 0 && limits->budget.used > limits->memory_limit;
}

// Makes the run that is starting stop after at most this many steps.
void limits_set_pause(Limits *limits, uint64_t steps);

static inline uint64_t limits_steps_left(const Limits *limits) {
  return limits->last_step - (limits->steps + (uint64_t)(limits->fuel_granted - limits->fuel));
}

// Starts a slice of at most this many steps.
void limits_grant(Limits *limits, uint64_t steps);

// Takes back the rest of the fuel, so that the engine returns after the current instruction.
void limits_yield(Limits *limits);

// Ends the slice and counts its steps. Returns false if they are more than the limit allows.
bool limits_end_slice(Limits *limits);

// The time limit counts what passes between these two. The first returns the second's argument.
uint64_t limits_start_clock(Limits *limits);
void limits_stop_clock(Limits *limits, uint64_t start);

// Whether the run should stop or pause now, for its time or an interrupt. It changes nothing.
bool limits_are_due(const Limits *limits);

// Accounts for time that steps don't show, so that the alarm is checked often enough.
static inline void limits_charge(Limits *limits, uint64_t work) {
  if ((limits->work += work) > WORK_PER_CHECK) limits_yield(limits);
}
