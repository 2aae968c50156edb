#include "tools/json/record.h"

#include "runtime/alarm.h"

#include <inttypes.h>
#include <stdlib.h>

int exit_status_for(eso_status status) {
  if (status == ESO_OK) return EXIT_SUCCESS;
  if (status == ESO_TIME_LIMIT) return EXIT_LIMIT;
  return status == ESO_USAGE ? EX_USAGE : status == ESO_REJECTED ? EX_DATAERR : EX_SOFTWARE;
}

int exit_status_of_run(const eso_vm *vm, eso_status status) {
  return status == ESO_OK ? eso_vm_exit_status(vm) : status == ESO_FAULT ? EX_SOFTWARE : EXIT_LIMIT;
}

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

const char *record_verdict(const Record *record, int status) {
  if (record->has_finished) return "finished";
  if (status == EX_DATAERR) return "rejected";
  return record->cause ? record->cause : "unwritable"; // a closed pipe gets no message
}

double record_seconds(const Record *record) {
  return (double)(clock_microseconds() - record->start) / 1e6;
}

void record_write(Record *record, FILE *out, const char *verdict, int status, double seconds) {
  fprintf(out,
          "{\"verdict\":\"%s\",\"status\":%d,\"steps\":%" PRIu64 ",\"seconds\":%.6f,"
          "\"peak_memory\":%" PRIu64 ",\"output_bytes\":%" PRIu64 ",\"diagnostics\":",
          verdict, status, record->steps, seconds, record->peak_memory, record->output_bytes);
  record_write_diagnostics(record, out);
  fputc('}', out);
}
