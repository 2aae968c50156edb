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

EXPORTED void bridge_check(Bridge *b, uint32_t most_diagnostics);
EXPORTED void bridge_list(Bridge *b);
// The answer is a bytecode file, or nothing.
EXPORTED void bridge_save(Bridge *b);
// For a file that may be bytecode. The JSON is followed by a newline and the source.
EXPORTED void bridge_unpack(Bridge *b);
// The answer is a #! line, or nothing.
EXPORTED void bridge_describe_options(Bridge *b);
// `spelling` is an index in the table of them, or -1 for the source's own.
EXPORTED void bridge_convert(Bridge *b, int spelling, bool minifies);

// Returns false, with the reason in the report, if one is wrong. Those before it are set.
bool read_settings(Bridge *b, Options *options);
// Returns NULL, with the reason in the report, if the program is refused.
Module *compile_program(Bridge *b, RunKind kind);
void answer_diagnostics(Bridge *b);
// As the keys `from` and `to`.
void answer_range(Bridge *b, const Module *module, uint32_t dropped, Range positions);
void finish_answer(Bridge *b);

// ---- editing.c ----

// The answer is the notes of the wanted kinds, as they are in memory, then a Style for each byte.
EXPORTED void bridge_survey(Bridge *b, unsigned wanted);
EXPORTED void bridge_explain(Bridge *b, uint32_t offset, bool parts_runs);
EXPORTED void bridge_hint(Bridge *b, uint32_t from, uint32_t to);
// Takes over the name.
EXPORTED void bridge_rename(Bridge *b, uint32_t offset, char *new_name);
EXPORTED void bridge_format(Bridge *b, unsigned indent, bool uses_tabs);

// ---- run.c ----

// For the next run. The value may be infinite.
EXPORTED void bridge_limit(Bridge *b, eso_limit limit, double value);
// Takes over the arguments, which each end in a NUL. With a `stress` above 0, every loop is
// optimized at once, as under --stress.
EXPORTED void bridge_start(Bridge *b, RunKind kind, char *arguments, int argument_count,
                           uint32_t stress);
EXPORTED void bridge_run(Bridge *b, uint32_t milliseconds);
// Ends the run. The answer has the counts, if it was profiled.
EXPORTED void bridge_stop(Bridge *b);

void answer_progress(Bridge *b, eso_status status);

// ---- debug.c. These take over their strings. A place is named as in the REPL. ----

// Those from MOVE_OVER on need a program that has not ended.
typedef enum {
  MOVE_RESTART,
  MOVE_BACK,
  MOVE_REVERSE,
  MOVE_IN,
  MOVE_ON,
  MOVE_OVER,
  MOVE_OUT,
  MOVE_RESUME,
} Move;

// The count is for MOVE_BACK and MOVE_IN. With 0 milliseconds it takes all the time that it needs.
EXPORTED void bridge_move(Bridge *b, Move move, uint32_t count, uint32_t milliseconds);
EXPORTED void bridge_backtrace(Bridge *b);
// The column 0 means the whole line. The condition may be empty.
EXPORTED void bridge_break(Bridge *b, uint32_t line, uint32_t column, char *condition);
EXPORTED void bridge_watch(Bridge *b, char *place);
// Deletes all if `stop` is 0. There is no answer.
EXPORTED void bridge_delete(Bridge *b, unsigned stop);
// Sets the place first, unless the value is NULL.
EXPORTED void bridge_evaluate(Bridge *b, char *place, char *value);
EXPORTED void bridge_read(Bridge *b, char *place, int32_t offset, uint32_t count);

eso_status open_debugger(Bridge *b);
void answer_debugger(Bridge *b);

// ---- machine.c ----

void answer_machine(Json *json, const Machine *m);
