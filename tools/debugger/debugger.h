// Runs a program a source command at a time. To go back, it starts again and replays what came from
// outside: the input, and the values that the user has set.
#pragma once

#include "tools/debugger/loops.h"
#include "tools/debugger/places.h"

// A breakpoint or a watch.
typedef struct {
  unsigned number;
  bool is_watch;
  Range range; // of source offsets
  Place place;
  Reading seen;
} Stop;

typedef struct {
  uint64_t time;
  Place place;
  Type type;
  Value value;
} Change;

typedef struct {
  // The caller sets these, then calls debugger_restart.
  Pool *pool; // allocating from it may fail to the caller's pool_try, but never while the VM runs
  const Module *program;
  eso_vm *(*new_vm)(void *user, const Module *program);
  eso_read_fn read;
  eso_write_fn write;
  void *user;

  Machine *machine;
  eso_status status; // ESO_PAUSED unless the program has ended or was interrupted
  uint64_t time;     // how many commands have run
  VECTOR(Stop) stops;
  unsigned stops_made;
  const Stop *hit; // what ended the last run, or NULL

  VECTOR(Change) changes;
  size_t changes_made;
  ByteVector reads; // the result of each, then its bytes
  size_t reads_replayed;
  uint64_t written, shown; // bytes of output
} Debugger;

void debugger_restart(Debugger *debugger);
void debugger_close(Debugger *debugger);

// Each stops early at a breakpoint, a watch, a fault, an interrupt or the end.
void debugger_step(Debugger *debugger, uint64_t count);
// Returns false if the program is in no loop and no function.
bool debugger_step_out(Debugger *debugger);
// Runs a restarted program up to a time, and ignores the stops on the way.
void debugger_replay(Debugger *debugger, uint64_t time);

// `column` may be 0. Returns NULL if no command stands there or further on.
const Stop *debugger_break(Debugger *debugger, uint32_t line, uint32_t column);
const Stop *debugger_watch(Debugger *debugger, Place place);
// Deletes all if `number` is 0. Returns whether there was such a stop.
bool debugger_delete(Debugger *debugger, unsigned number);
// Returns NULL, or why it can't be done.
const char *debugger_set(Debugger *debugger, Place place, Value value);

static inline bool debugger_has_ended(const Debugger *debugger) {
  return status_is_final(debugger->status);
}
