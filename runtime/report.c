#include "runtime/report.h"

#include "runtime/text.h"

#include <stdlib.h>
#include <string.h>

enum { EXCERPT_CELLS = 100, BYTES_BEFORE_CARET = 60 };

#define ENTRIES(report) ((report)->raised ? (report)->raised : (report)->usual)

eso_report *eso_report_new(void) {
  eso_report *report = malloc(sizeof *report);
  if (report) memset(report, 0, offsetof(eso_report, file));
  return report;
}

void eso_report_free(eso_report *report) {
  if (report) free(report->raised);
  free(report);
}

eso_status eso_report_set_limit(eso_report *report, size_t count) {
  if (!report) return ESO_OK;
  count = MIN(MAX(count, USUAL_LIMIT), HIGHEST_LIMIT);
  report_clear(report);
  ReportEntry *entries = realloc(report->raised, (2 * count + SPARE_ENTRIES) * sizeof *entries);
  if (!entries) return ESO_NO_MEMORY;
  report->raised = entries;
  report->raised_limit = count;
  return ESO_OK;
}

const eso_diagnostic *eso_report_get(const eso_report *report, size_t index) {
  return report && index < report->count ? &ENTRIES(report)[index].data : NULL;
}

const eso_detail *eso_report_detail(const eso_report *report, size_t index) {
  return report && index < report->count ? &ENTRIES(report)[index].detail : NULL;
}

void report_clear(eso_report *report) {
  if (!report) return;
  report->count = report->warnings = 0;
  report->located_text = NULL;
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

static void place_entry(eso_report *report, ReportEntry *entry, const Source *source,
                        Finding finding) {
  Span text = source->text;
  bool follows = report->located_text == text.bytes && report->located.offset <= finding.start;
  Location start =
      source_advance(source, follows ? report->located : source_locate(source, 0), finding.start);
  report->located_text = text.bytes;
  report->located = start;
  if (finding.end <= finding.start && start.offset < text.size)
    finding.end = start.offset + (uint32_t)character_size(span_from(text, start.offset));
  Location end = source_advance(source, start, MAX(finding.end, start.offset));
  entry->data.line = start.line;
  entry->data.column = start.column;
  entry->detail.end_line = end.line;
  entry->detail.end_column = end.column;
  entry->data.excerpt = entry->excerpt;
  Span line = source_line(source, start.offset);
  cut_excerpt(entry, line, (size_t)(text.bytes + start.offset - line.bytes));

  // One that is cut short or escaped would do harm.
  const char *wanted = finding.replacement;
  if (wanted &&
      strcmp(make_visible(entry->replacement, MESSAGE_SIZE, span_of(wanted)), wanted) == 0)
    entry->detail.replacement = entry->replacement;
}

void report_add_list(eso_report *report, eso_severity severity, const Source *source,
                     Finding finding, const char *format, va_list arguments) {
#define X(constant, name) name,
  static const char *const code_names[] = {CODES(X)};
#undef X
  if (!report || (severity == ESO_WARNING && ++report->warnings > report_limit(report))) return;
  if (report->count == 2 * report_limit(report) + SPARE_ENTRIES) return;
  ReportEntry *entry = &ENTRIES(report)[report->count];
  entry->data = (eso_diagnostic){severity, entry->message, "", 0, 0, "", 0};
  entry->detail = (eso_detail){.code = code_names[finding.code]};
  entry->serial = report->count++;

  char message[MESSAGE_SIZE];
  vsnprintf(message, sizeof message, format, arguments);
  make_visible(entry->message, sizeof entry->message, span_of(message));
  if (!source) return;
  entry->data.file = make_visible(report->file, sizeof report->file, span_of(source->name));
  if (finding.start != NONE) place_entry(report, entry, source, finding);
}

void report_add(eso_report *report, eso_severity severity, const Source *source, Finding finding,
                const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(report, severity, source, finding, format, arguments);
  va_end(arguments);
}

void report_error(eso_report *report, DiagnosticCode code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(report, ESO_ERROR, NULL, unplaced(code), format, arguments);
  va_end(arguments);
}

static uint64_t place_of(const ReportEntry *entry) {
  return (uint64_t)(entry->data.line - 1) << 32 | entry->data.column;
}

static int compare_entries(const void *left, const void *right) {
  const ReportEntry *x = left;
  const ReportEntry *y = right;
  if (place_of(x) != place_of(y)) return place_of(x) > place_of(y) ? 1 : -1;
  return (x->serial > y->serial) - (x->serial < y->serial);
}

void report_sort(eso_report *report) {
  if (!report) return;
  ReportEntry *entries = ENTRIES(report);
  qsort(entries, report->count, sizeof *entries, compare_entries);
  for (ReportEntry *entry = entries; entry < entries + report->count; entry++) {
    entry->data.message = entry->message;
    if (entry->data.line) entry->data.excerpt = entry->excerpt;
    if (entry->detail.replacement) entry->detail.replacement = entry->replacement;
  }
}

void report_name_file(eso_report *report, const char *name) {
  for (size_t i = 0; report && i < report->count; i++)
    if (ENTRIES(report)[i].data.line == 0)
      ENTRIES(report)[i].data.file = make_visible(report->file, sizeof report->file, span_of(name));
}

eso_status report_finish(eso_report *report, eso_status status) {
  size_t hidden = report ? report->warnings - MIN(report->warnings, report_limit(report)) : 0;
  if (hidden > 0)
    report_add(report, ESO_NOTE, NULL, unplaced(CODE_NOT_SHOWN), "%zu more %s not shown", hidden,
               hidden == 1 ? "warning is" : "warnings are");
  if (status == ESO_NO_MEMORY) report_error(report, CODE_OUT_OF_MEMORY, "out of memory");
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
