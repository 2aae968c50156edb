// What JavaScript can ask of eso. Each answer goes to the write callback, as stream 0.
// It is JSON, in the shapes of src/engine/types.ts, unless it says otherwise here. Offsets count
// the bytes of the file.
#pragma once

#include "tools/debugger/debugger.h"
#include "tools/debugger/profile.h"
#include "tools/json/record.h"

#define EXPORTED __attribute__((used, visibility("default")))

typedef enum { RUN_PLAIN, RUN_RECORDED, RUN_PROFILED, RUN_DEBUGGED } RunKind;

typedef struct {
  eso_read_fn read;
  eso_write_fn write;
  Json answer;
  eso_report *report;

  // These are from malloc.
  uint8_t *file;
  size_t file_size;
  char *name;
  char *settings; // for each option a name and a value, each with a NUL; then another NUL

  eso_status refusal; // of the last program that was not compiled

  // The run, if `machine` is set.
  RunKind kind;
  uint64_t limits[ESO_LIMIT_OUTPUT + 1];
  Record record; // for RUN_RECORDED, while its `start` is set
  Module *program;
  Machine *machine;
  uint32_t dropped; // bytes that its file had before the source
  Profiler profiler;
  Debugger debugger;
  Pool pool;
} Bridge;

// ---- source.c ----

EXPORTED Bridge *bridge_open(eso_read_fn read, eso_write_fn write);
EXPORTED void bridge_languages(Bridge *b);

// Sets the program that the rest are about, and takes over the three pointers.
EXPORTED void bridge_load(Bridge *b, uint8_t *file, size_t size, char *name, char *settings);

EXPORTED void bridge_check(Bridge *b);
// The answer is a Style for each byte.
EXPORTED void bridge_highlight(Bridge *b);
EXPORTED void bridge_explain(Bridge *b, uint32_t offset, bool parts_runs);
EXPORTED void bridge_list(Bridge *b);
// The answer is a bytecode file, or nothing.
EXPORTED void bridge_save(Bridge *b);
// For a file that may be bytecode. The JSON is followed by a newline and the source.
EXPORTED void bridge_unpack(Bridge *b);
// The answer is a #! line, or nothing.
EXPORTED void bridge_describe_options(Bridge *b);
// `spelling` is an index in the table of them.
EXPORTED void bridge_convert(Bridge *b, unsigned spelling, bool minifies);

// Returns NULL, with the reason in the report, if the program is refused.
Module *compile_program(Bridge *b, RunKind kind);
void answer_diagnostics(Bridge *b);
// As the keys `from` and `to`.
void answer_range(Bridge *b, const Module *module, uint32_t dropped, Range positions);
void finish_answer(Bridge *b);

// ---- run.c ----

// For the next run. The value may be infinite.
EXPORTED void bridge_limit(Bridge *b, eso_limit limit, double value);
// Takes over the arguments, which each end in a NUL. With a `stress` above 0, every loop is
// optimized at once, as under --stress.
EXPORTED void bridge_start(Bridge *b, RunKind kind, char *arguments, int argument_count,
                           uint32_t stress);
EXPORTED void bridge_run(Bridge *b, uint32_t milliseconds);
// Goes back if the count is negative.
EXPORTED void bridge_step(Bridge *b, int count);
// On a line, from an offset on. The offset NONE deletes all.
EXPORTED void bridge_break(Bridge *b, uint32_t offset);
// Ends the run. The answer has the counts, if it was profiled.
EXPORTED void bridge_stop(Bridge *b);

// ---- machine.c ----

void answer_machine(Json *json, const Machine *m);
