// Runs a program, forward and back, from stop to stop. Only a command that may end the run is taken
// by itself; the rest go at the VM's usual speed.
#pragma once

#include "tools/debugger/loops.h"
#include "tools/debugger/places.h"
#include "tools/debugger/timeline.h"

// A breakpoint or a watch.
typedef struct {
  unsigned number;
  bool is_watch;
  Range range; // of positions
  Condition condition;
  Place place;
  Reading seen;
} Stop;

// A command that has run, and the time just after it.
typedef struct {
  uint32_t position;
  uint64_t time;
} Footprint;

typedef struct {
  Timeline timeline;
  VECTOR(Stop) stops;
  unsigned stops_made;
  Footprint last_seen; // each command at a breakpoint leaves one
  uint64_t pause_time; // or 0; a move also ends soon after this
  // The last move has ended for that reason, or to wait for input, before it was done.
  bool is_unfinished;
  Trap scope;      // that it was to leave
  const Stop *hit; // what ended the last run, or NULL
  bool hit_hash;   // a # of --hash-dump did
} Debugger;

// The caller has set up the timeline, for this unoptimized program, which gets its stretches.
void debugger_open(Debugger *debugger, Module *program);
// Also frees the machine.
void debugger_close(Debugger *debugger);

// Each ends early at a breakpoint, a watch, a fault, an interrupt, the time limit or the end.
void debugger_step(Debugger *debugger, uint64_t count);
// Runs commands, each with all of the loop that it starts or the call that it makes.
void debugger_step_over(Debugger *debugger, uint64_t count);
// Returns false if the program is in no loop and no function.
bool debugger_step_out(Debugger *debugger);

// Goes on with a step over or out that is unfinished.
void debugger_resume(Debugger *debugger);

// Ignores the stops on the way.
void debugger_back(Debugger *debugger, uint64_t count);
// Goes back to the last breakpoint, or to just before the last change of a watched place, or else
// to the start. If it is unfinished, call it again.
void debugger_reverse(Debugger *debugger);
void debugger_restart(Debugger *debugger);

// At the first command from a source offset on, whether or not anything seems to lead there,
// or with `whole_line`, at the rest of its line.
// Returns NULL if there is none.
const Stop *debugger_break(Debugger *debugger, uint32_t offset, bool whole_line,
                           Condition condition);
const Stop *debugger_watch(Debugger *debugger, Place place);
// Deletes all if `number` is 0.
void debugger_delete(Debugger *debugger, unsigned number);
// Returns NULL, or why it can't be done.
const char *debugger_set(Debugger *debugger, Place place, Value value);

static inline bool debugger_has_ended(const Debugger *debugger) {
  return status_is_final(debugger->timeline.status) && debugger->timeline.status != ESO_TIME_LIMIT;
}
