// Running a trial on eso, in one of the many ways that must all give the same result.
#ifndef PROPERTY_SUBJECT_H
#define PROPERTY_SUBJECT_H

#include <eso/eso.h>

#include "tests/oracle/oracle.h"

typedef struct {
  const char *name;
  uint64_t slice;          // if not 0, the steps per run; input then trickles, if the trial allows
  uint64_t tier_threshold; // code counts as hot after this many steps...
  bool tiers_early;        // ...if this is set
  bool is_stressed;
  bool is_chained; // all hot code is, as in a large program
  enum { UNCOUNTED, AS_PROFILER, AS_DEBUGGER } counting;
  bool is_folded; // into stretches, which take other steps; it must be reloaded too
  bool skips_steps;
  bool stops_soon; // at a limit of a few thousand steps
  bool reloaded;   // from a bytecode file
  eso_engine engine;
} Way;

// A limit on steps would undo what such a way is for, unless it must stop soon.
static inline bool has_inexact_steps(const Way *way) {
  return (way->is_folded || way->skips_steps) && !way->stops_soon;
}

typedef struct {
  eso_status status;
  int exit_status;
  uint32_t line, column; // of a fault
  Bytes message;
  Bytes output;
  Bytes errors;
  uint64_t steps;
  uint64_t commands; // if they were counted
} Result;

extern const char *const language_names[];

// The trial's options as esoc takes them.
Bytes subject_flags(const Trial *trial);

// Returns NULL, and says why in `message`, if eso won't compile the trial.
eso_program *subject_compile(const Trial *trial, bool optimize, Bytes *message);

// The status is ESO_USAGE if this host lacks the way's engine.
Result subject_run(const eso_program *program, const Way *way, const Bytes *input, bool trickle);

void result_free(Result *result);

#endif
