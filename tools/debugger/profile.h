// Counts how often each source command runs, and lists the hottest loops and lines.
#pragma once

#include "vm/machine/machine.h"

typedef struct {
  Probe probe;
  uint64_t *by_position;
} Profiler;

// For a machine that has yet to run its unoptimized program. Faults and returns false if memory
// runs out.
bool profile_start(Profiler *profiler, Machine *m, Module *program);

// Call one of these two, once. The first returns how often the command at each position has run.
uint64_t *profile_count(Profiler *profiler, const Machine *m);
void profile_print(Profiler *profiler, const Machine *m, FILE *out);

void profile_stop(Profiler *profiler, Machine *m);
