#include "vm/machine/limits.h"

enum { DEFAULT_MEMORY_LIMIT = 1 << 30 };

void limits_open(Limits *limits) {
  limits_set_memory(limits, DEFAULT_MEMORY_LIMIT, 0);
  limits->budget.alarm = &limits->alarm;
  limits->alarm.deadline = limits->step_limit = limits->time_limit = ESO_UNLIMITED;
}

void limits_set_memory(Limits *limits, uint64_t limit, uint64_t credit) {
  limits->memory_limit = limit;
  limits->credit = MIN(credit, MOST_UNTOUCHED_BYTES);
  limits->budget.limit = limit + MIN(limits->credit, UINT64_MAX - limit);
}

void limits_set_pause(Limits *limits, uint64_t steps) {
  // The step after the last allowed one has to be taken, to know that the program wants it.
  uint64_t allowed = limits->step_limit - MIN(limits->steps, limits->step_limit);
  if (steps > allowed) steps = allowed + 1;
  limits->run_length = MIN(steps, UINT64_MAX - limits->steps);
  limits->last_step = limits->steps + limits->run_length;
}

void limits_grant(Limits *limits, uint64_t steps) {
  limits->fuel = limits->fuel_granted = (int64_t)MIN(steps, limits->last_step - limits->steps);
}

void limits_yield(Limits *limits) {
  limits->fuel_granted -= limits->fuel;
  limits->fuel = 0;
}

bool limits_end_slice(Limits *limits) {
  limits_yield(limits);
  limits->steps += (uint64_t)limits->fuel_granted;
  limits->fuel_granted = 0;
  if (limits->last_step == UINT64_MAX) limits->steps = MIN(limits->steps, MOST_STEPS_COUNTED);
  return limits->steps <= limits->step_limit;
}

uint64_t limits_start_clock(Limits *limits) {
  limits->alarm.deadline = ESO_UNLIMITED;
  if (limits->time_limit == ESO_UNLIMITED) return 0;
  uint64_t now = clock_microseconds();
  uint64_t left = limits->time_limit - MIN(limits->time_used, limits->time_limit);
  limits->alarm.deadline = now + MIN(left, INT64_MAX);
  return now;
}

void limits_stop_clock(Limits *limits, uint64_t start) {
  if (limits->time_limit != ESO_UNLIMITED) limits->time_used += clock_microseconds() - start;
}

bool limits_are_due(const Limits *limits) {
  return atomic_load(&limits->alarm.interrupted) || alarm_is_overdue(&limits->alarm) ||
         (limits->pause_time && clock_microseconds() >= limits->pause_time);
}
