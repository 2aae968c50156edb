#include "tools/cli/report_file.h"

#include "runtime/quantity.h"
#include "tools/cli/descriptors.h"
#include "tools/cli/files.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// As a shell gives the status of a command that a signal has ended.
enum { SIGNALLED = 128 };

static bool write_report(Record *record, const char *verdict, int status, double seconds) {
  char *text = NULL;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out) return false;
  record_write(record, out, verdict, status, seconds);
  fputc('\n', out);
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
  const char *verdict = signal ? "interrupted" : record_verdict(record, status);
  double seconds = record_seconds(record);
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
