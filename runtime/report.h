// Diagnostics. Adding one allocates nothing, so that running out of memory can be reported too.
// Each function here does nothing with a NULL report.
#pragma once

#include "runtime/codes.h"
#include "runtime/source.h"

#include <stdarg.h>
#include <stdio.h>

// A report holds its limit of warnings, as many errors, and some notes.
enum { USUAL_LIMIT = 8, HIGHEST_LIMIT = 1000, SPARE_ENTRIES = 4, MESSAGE_SIZE = 256 };

typedef struct {
  eso_diagnostic data;
  eso_detail detail;
  size_t serial;
  char message[MESSAGE_SIZE];
  char replacement[MESSAGE_SIZE];
  char excerpt[512];
} ReportEntry;

// It may start as zeros.
struct eso_report {
  size_t count;
  size_t warnings;     // those that were left out too
  size_t raised_limit; // or 0
  ReportEntry *raised; // from malloc, in place of `usual`
  // The latest place, from which the next is found sooner.
  const uint8_t *located_text;
  Location located;
  char file[1024];
  ReportEntry usual[2 * USUAL_LIMIT + SPARE_ENTRIES];
};

// What a diagnostic is about. A range that is empty stands for one character.
typedef struct {
  DiagnosticCode code;
  uint32_t start, end;     // offsets in the source; `start` may be NONE
  const char *replacement; // or NULL
} Finding;

static inline Finding finding(DiagnosticCode code, uint32_t start, uint32_t end) {
  return (Finding){code, start, end, NULL};
}

static inline Finding unplaced(DiagnosticCode code) {
  return finding(code, NONE, NONE);
}

void report_clear(eso_report *report);

// `source` may be NULL.
PRINTF_LIKE(5)
void report_add(eso_report *report, eso_severity severity, const Source *source, Finding finding,
                const char *format, ...);
__attribute__((format(printf, 5, 0))) void report_add_list(eso_report *report,
                                                           eso_severity severity,
                                                           const Source *source, Finding finding,
                                                           const char *format, va_list arguments);
// For one that is about no file.
PRINTF_LIKE(3) void report_error(eso_report *report, DiagnosticCode code, const char *format, ...);

static inline size_t report_limit(const eso_report *report) {
  return report && report->raised ? report->raised_limit : USUAL_LIMIT;
}

// Whether another warning would be shown. If not, it need not be worded with care.
static inline bool report_shows_warnings(const eso_report *report) {
  return report && report->warnings < report_limit(report);
}

// Puts the diagnostics in the order of their places. Those without one come last.
void report_sort(eso_report *report);

// Gives the diagnostics that name no file this one.
void report_name_file(eso_report *report, const char *name);

// Says how many warnings were left out, and explains an ESO_NO_MEMORY. Returns `status`.
eso_status report_finish(eso_report *report, eso_status status);

// `command` stands in for the file name in diagnostics that have none.
void report_print(FILE *out, const eso_report *report, const char *command, bool colour);
void print_excerpt(FILE *out, const eso_diagnostic *diagnostic, bool colour);
