#include "runtime/report.h"

#include "runtime/text.h"

#include <stdlib.h>
#include <string.h>

enum { EXCERPT_CELLS = 100, BYTES_BEFORE_CARET = 60 };

eso_report *eso_report_new(void) {
  eso_report *report = malloc(sizeof *report);
  report_clear(report);
  return report;
}

void eso_report_free(eso_report *report) {
  free(report);
}

const eso_diagnostic *eso_report_get(const eso_report *report, size_t index) {
  return report && index < report->count ? &report->entries[index].data : NULL;
}

void report_clear(eso_report *report) {
  if (report) report->count = report->warnings = 0;
}

static void cut_excerpt(ReportEntry *entry, Span line, size_t place) {
  static const char ellipsis[] = "...";
  const char *limit = entry->excerpt + sizeof entry->excerpt - sizeof(Glyph) - sizeof ellipsis;
  char *out = entry->excerpt;
  size_t at = 0;
  if (line.size > EXCERPT_CELLS && place > BYTES_BEFORE_CARET) {
    at = place - BYTES_BEFORE_CARET;
    while (at < place && (line.bytes[at] & 0xc0) == 0x80) at++;
    out = stpcpy(out, ellipsis);
  }
  uint32_t cells = entry->data.caret = (uint32_t)(out - entry->excerpt);
  while (at < line.size && out < limit && (at <= place || cells < EXCERPT_CELLS)) {
    Glyph glyph = first_glyph((Span){line.bytes + at, line.size - at});
    out = stpcpy(out, glyph.shown);
    cells += glyph.cells;
    at += glyph.size;
    if (at <= place) entry->data.caret = cells;
  }
  stpcpy(out, at < line.size ? ellipsis : "");
}

void report_add_list(eso_report *report, eso_severity severity, const Source *source,
                     uint32_t offset, const char *format, va_list arguments) {
  if (!report || (severity == ESO_WARNING && ++report->warnings > MAX_WARNINGS)) return;
  if (report->count == MAX_DIAGNOSTICS) return;
  ReportEntry *entry = &report->entries[report->count++];
  entry->data = (eso_diagnostic){severity, entry->message, "", 0, 0, "", 0};

  char message[MESSAGE_SIZE];
  vsnprintf(message, sizeof message, format, arguments);
  make_visible(entry->message, sizeof entry->message, span_of(message));
  if (!source) return;
  entry->data.file = make_visible(report->file, sizeof report->file, span_of(source->name));
  if (offset == NONE) return;

  Location location = source_locate(source, offset);
  Span line = source_line(source, location.offset);
  entry->data.line = location.line;
  entry->data.column = location.column;
  entry->data.excerpt = entry->excerpt;
  cut_excerpt(entry, line, (size_t)(source->text.bytes + location.offset - line.bytes));
}

void report_add(eso_report *report, eso_severity severity, const Source *source, uint32_t offset,
                const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(report, severity, source, offset, format, arguments);
  va_end(arguments);
}

static uint64_t place_of(const ReportEntry *entry) {
  return (uint64_t)(entry->data.line - 1) << 32 | entry->data.column;
}

void report_sort(eso_report *report) {
  for (size_t i = 1; report && i < report->count; i++) {
    ReportEntry moved = report->entries[i];
    ReportEntry *entry = &report->entries[i];
    for (; entry > report->entries && place_of(entry - 1) > place_of(&moved); entry--)
      *entry = entry[-1];
    *entry = moved;
  }
  for (size_t i = 0; report && i < report->count; i++) {
    ReportEntry *entry = &report->entries[i];
    entry->data.message = entry->message;
    if (entry->data.line) entry->data.excerpt = entry->excerpt;
  }
}

void report_name_file(eso_report *report, const char *name) {
  for (size_t i = 0; report && i < report->count; i++)
    if (report->entries[i].data.line == 0)
      report->entries[i].data.file = make_visible(report->file, sizeof report->file, span_of(name));
}

eso_status report_finish(eso_report *report, eso_status status) {
  if (report && report->warnings > MAX_WARNINGS)
    report_add(report, ESO_NOTE, NULL, NONE, "%zu more %s not shown",
               report->warnings - MAX_WARNINGS,
               report->warnings == MAX_WARNINGS + 1 ? "warning is" : "warnings are");
  if (status == ESO_NO_MEMORY) report_add(report, ESO_ERROR, NULL, NONE, "out of memory");
  return status;
}

void print_excerpt(FILE *out, const eso_diagnostic *diagnostic, bool colour) {
  fprintf(out, "  %s\n  %*s%s\n", diagnostic->excerpt, (int)diagnostic->caret, "",
          colour ? "\033[1;32m^\033[m" : "^");
}

void report_print(FILE *out, const eso_report *report, const char *command, bool colour) {
  static const char *const labels[][2] = {
      [ESO_ERROR] = {"error:", "\033[31merror:\033[m"},
      [ESO_WARNING] = {"warning:", "\033[35mwarning:\033[m"},
      [ESO_NOTE] = {"note:", "\033[36mnote:\033[m"},
  };
  const eso_diagnostic *diagnostic;
  for (size_t i = 0; (diagnostic = eso_report_get(report, i)); i++) {
    fprintf(out, "%s%s:", colour ? "\033[1m" : "", *diagnostic->file ? diagnostic->file : command);
    if (diagnostic->line) fprintf(out, "%u:%u:", diagnostic->line, diagnostic->column);
    fprintf(out, " %s %s\n", labels[diagnostic->severity][colour], diagnostic->message);
    if (diagnostic->line) print_excerpt(out, diagnostic, colour);
  }
}
