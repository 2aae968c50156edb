#include "tools/cli/record.h"

#include "runtime/alarm.h"
#include "runtime/quantity.h"
#include "tools/cli/descriptors.h"
#include "tools/cli/files.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>

// As a shell gives the status of a command that a signal has ended.
enum { SIGNALLED = 128 };

bool record_open(Record *record) {
  record->start = clock_microseconds();
  FILE *out = open_memstream(&record->text, &record->size);
  return out && json_open(&record->diagnostics, out);
}

void record_close(Record *record) {
  json_close(&record->diagnostics);
  fclose(record->diagnostics.out);
  free(record->text);
}

void record_diagnostics(Record *record, const eso_report *report) {
  const eso_diagnostic *diagnostic;
  for (size_t i = 0; (diagnostic = eso_report_get(report, i)); i++) {
    const eso_detail *detail = eso_report_detail(report, i);
    if (diagnostic->severity == ESO_ERROR && !record->cause) record->cause = detail->code;
    json_diagnostic(&record->diagnostics, diagnostic, detail);
  }
}

void record_run(Record *record, const eso_vm *vm, eso_status status) {
  record->has_finished = status == ESO_OK;
  record->steps = eso_vm_steps(vm);
  record->peak_memory = eso_vm_peak_memory(vm);
  record->output_bytes = eso_vm_output_size(vm);
}

void record_write_diagnostics(Record *record, FILE *out) {
  fflush(record->diagnostics.out);
  fprintf(out, "[%s]", record->text);
}

static const char *verdict_of(const Record *record, int status, int signal) {
  if (signal) return "interrupted";
  if (record->has_finished) return "finished";
  if (status == EX_DATAERR) return "rejected";
  return record->cause ? record->cause : "unwritable"; // a closed pipe gets no message
}

static bool write_report(Record *record, const char *verdict, int status, double seconds) {
  char *text = NULL;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out) return false;
  fprintf(out,
          "{\"verdict\":\"%s\",\"status\":%d,\"steps\":%" PRIu64 ",\"seconds\":%.6f,"
          "\"peak_memory\":%" PRIu64 ",\"output_bytes\":%" PRIu64 ",\"diagnostics\":",
          verdict, status, record->steps, seconds, record->peak_memory, record->output_bytes);
  record_write_diagnostics(record, out);
  fputs("}\n", out);
  bool is_written =
      fclose(out) == 0 && write_file(record->path, (Span){(uint8_t *)text, size}, false);
  int error = errno;
  free(text);
  errno = error;
  return is_written;
}

// Only a plain file can be replaced, and anything else would get two reports.
bool record_begin(Record *record) {
  struct stat status;
  if (!record->path || strcmp(record->path, "-") == 0 ||
      (lstat(record->path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)))
    return true;
  return write_report(record, "unfinished", -1, 0);
}

bool record_end(Record *record, int status, int signal) {
  const char *verdict = verdict_of(record, status, signal);
  double seconds = (double)(clock_microseconds() - record->start) / 1e6;
  if (signal) status = SIGNALLED + signal;
  if (record->shows_stats)
    fprintf(standard_errors,
            "%s, status %d: %" PRIu64 " step%s, %.3f s, %" PRIu64 " KiB of memory, %" PRIu64
            " byte%s of output\n",
            verdict, status, record->steps, plural(record->steps), seconds,
            (record->peak_memory + 1023) / 1024, record->output_bytes,
            plural(record->output_bytes));
  return !record->path || write_report(record, verdict, status, seconds);
}
