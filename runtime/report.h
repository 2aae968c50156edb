// Diagnostics. A report has a fixed size, so that running out of memory can be reported too.
// Each function here does nothing with a NULL report.
#pragma once

#include "runtime/source.h"

#include <stdarg.h>
#include <stdio.h>

enum { MAX_WARNINGS = 8, MAX_ERRORS = 8, MAX_DIAGNOSTICS = 20, MESSAGE_SIZE = 256 };

typedef struct {
  eso_diagnostic data;
  char message[MESSAGE_SIZE];
  char excerpt[512];
} ReportEntry;

struct eso_report {
  size_t count;
  size_t warnings; // those that were left out too
  char file[1024];
  ReportEntry entries[MAX_DIAGNOSTICS];
};

void report_clear(eso_report *report);

// `source` may be NULL, and `offset` may be NONE.
PRINTF_LIKE(5)
void report_add(eso_report *report, eso_severity severity, const Source *source, uint32_t offset,
                const char *format, ...);
__attribute__((format(printf, 5, 0))) void report_add_list(eso_report *report,
                                                           eso_severity severity,
                                                           const Source *source, uint32_t offset,
                                                           const char *format, va_list arguments);

// Whether another warning would be shown. If not, it need not be worded with care.
static inline bool report_shows_warnings(const eso_report *report) {
  return report && report->warnings < MAX_WARNINGS;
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
