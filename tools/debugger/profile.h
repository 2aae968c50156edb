// Counts how often each source command runs, and lists the hottest loops and lines.
#pragma once

#include "vm/machine/machine.h"

typedef struct {
  Probe probe;
  uint64_t *before;
} Profiler;

// For a machine that has yet to run its unoptimized program. Faults and returns false if memory
// runs out.
bool profile_start(Profiler *profiler, Machine *m, Module *program);

void profile_finish(Profiler *profiler, Machine *m, FILE *out);
