// Shows each source command of an unoptimized program as it runs, with its effect.
#pragma once

#include "vm/machine/run.h"

typedef struct {
  Observer observer;
  Machine *machine;
  FILE *out;
  Locator locator;
  uint32_t position;    // of the command that is running
  int padding;          // to print before its first effect; negative after that
  bool has_set_counter; // the command has
} Tracer;

Tracer tracer_open(Machine *m, FILE *out);
void tracer_close(Tracer *tracer);

// Runs the command that machine_find_command or the last call has stopped at, prints its line, and
// then hands over its output. Returns ESO_PAUSED if another command follows.
eso_status trace_command(Tracer *tracer);
