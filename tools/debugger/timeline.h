// A debugged program's run, which can be wound back. Time is counted in source commands. To go
// back, it restores a checkpoint and runs on, with the input that it had and without repeating
// output.
#pragma once

#include "tools/debugger/checkpoint.h"

typedef struct {
  Checkpoint *checkpoint;
  uint64_t time, steps;
  uint64_t effort; // microseconds of running up to it
  eso_status status;
  size_t reads_replayed;
  uint64_t written;
  bool is_pinned; // running can't lead to it: it is the start, or the user has changed something
} Moment;

typedef struct {
  // The caller sets these, then calls timeline_open.
  Pool *pool; // allocating from it may fail to the caller's pool_try, but never while the VM runs
  Machine *machine;
  eso_read_fn read;
  eso_write_fn write;
  void *user;

  Probe probe;
  eso_status status; // ESO_PAUSED unless the program has ended or was interrupted
  VECTOR(Moment) moments;
  Pool store; // of the checkpoints
  Budget store_budget;
  uint64_t effort;
  uint64_t cost, last_cost; // of taking a checkpoint: as expected, and as last measured
  uint64_t near;   // a time so few commands away is left to the interpreter, which can stop there
  uint64_t stride; // the steps to try next in nearing a time, or ESO_UNLIMITED

  ByteVector reads; // the result of each, then its bytes
  size_t reads_replayed;
  uint64_t written, shown; // bytes of output
} Timeline;

void timeline_open(Timeline *t);
void timeline_close(Timeline *t);

static inline uint64_t timeline_now(const Timeline *t) {
  return t->probe.clock;
}

// Runs one command.
void timeline_step(Timeline *t);
// Runs at full speed for a while, but not past the time or into a command that the probe traps.
// It stops at a command. It may make no progress, but a few calls do.
void timeline_run(Timeline *t, uint64_t time);

// Goes back to the last checkpoint at or before the time, and forgets the later ones.
void timeline_rewind(Timeline *t, uint64_t time);
// Call it after changing the machine.
void timeline_pin(Timeline *t);
// Goes back to the start, for a run with new input whose output is shown again.
void timeline_restart(Timeline *t);
