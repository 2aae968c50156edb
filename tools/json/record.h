// What a command has said and how it has ended, for --report, --stats and --json.
#pragma once

#include "runtime/report.h"
#include "tools/json/json.h"

#include <sysexits.h>

enum { EXIT_LIMIT = 124 };

// The exit status for what compiling or loading returned, and for how a run has ended.
int exit_status_for(eso_status status);
int exit_status_of_run(const eso_vm *vm, eso_status status);

typedef struct {
  const char *path; // of the report, or NULL
  bool shows_stats;
  bool takes_messages; // so that they are not printed too

  Json diagnostics; // the items of an array, in memory
  char *text;
  size_t size;
  const char *cause; // the code of the first error, or NULL

  uint64_t start;    // as clock_microseconds counts
  bool has_finished; // the program has, with a status of its own
  uint64_t steps, peak_memory, output_bytes;
} Record;

// Returns false if memory runs out.
bool record_open(Record *record);
void record_close(Record *record);

void record_diagnostics(Record *record, const eso_report *report);
void record_run(Record *record, const eso_vm *vm, eso_status status);

// Writes the diagnostics as an array.
void record_write_diagnostics(Record *record, FILE *out);

const char *record_verdict(const Record *record, int status);
double record_seconds(const Record *record);
// Writes the report as an object.
void record_write(Record *record, FILE *out, const char *verdict, int status, double seconds);
