// The two reasons for which a run must stop that don't come from the program: an interrupt and the
// time limit. Whatever may take long asks now and then.
#pragma once

#include "eso/eso.h"

#include <stdatomic.h>

typedef struct {
  atomic_bool interrupted;
  uint64_t deadline; // as clock_microseconds counts, or ESO_UNLIMITED
} Alarm;

uint64_t clock_microseconds(void);

bool alarm_is_overdue(const Alarm *alarm);

#ifdef __wasm__
// The host has this, since nothing can interrupt WebAssembly. It returns whether there was one.
bool deliver_signal(void);
#endif

// Returns ESO_INTERRUPTED once for each interrupt, or ESO_TIME_LIMIT, or ESO_OK.
eso_status alarm_check(Alarm *alarm);
