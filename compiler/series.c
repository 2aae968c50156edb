#include "compiler/series.h"

#include "compiler/compile.h"
#include "runtime/bytecode/verify.h"
#include "runtime/report.h"

static const char name[] = "<repl>";

typedef struct {
  Series *series;
  Span entry;
} Addition;

static uint32_t count_lines(const uint8_t *bytes, size_t size) {
  uint32_t count = 0;
  for (size_t i = 0; i < size; i++) count += bytes[i] == '\n';
  return count;
}

eso_status series_open(Series *series, const Options *options) {
  Module *module = module_new();
  if (!module) return ESO_NO_MEMORY;
  const Language *language = language_named(options->language);
  module->options = *options;
  option_give(&module->options, OPTION_OPTIMIZE, 0);
  module->options.manners.hides_warnings = true;
  module->source = (Source){name, .first_line = 1};
  module->open_recompiler = language->open_recompiler;
  *series = (Series){.compiler = compiler_open(module, NULL)};
  return ESO_OK;
}

void series_close(Series *series) {
  pool_free(&series->compiler.scratch);
  eso_program_free(series->compiler.module);
  *series = (Series){0};
}

eso_status series_try(const Series *series, Span entry, bool hides_warnings, Sequel *sequel,
                      eso_report *report) {
  const Module *program = series->compiler.module;
  Options options = program->options;
  options.manners.hides_warnings = hides_warnings;
  sequel->is_trial = true;
  sequel->lines_before = series->lines;
  sequel->earlier_image = (Span){program->image.items, program->image.count};
  Module *module;
  eso_status status = compile_source(&options, name, entry, sequel, &module, report);
  eso_program_free(module);
  return status;
}

static void add_entry(void *context) {
  Series *series = ((Addition *)context)->series;
  Span entry = ((Addition *)context)->entry;
  Compiler *compiler = &series->compiler;
  Module *module = compiler->module;
  if (series->text.count + entry.size > MAX_SOURCE_SIZE)
    reject(compiler, unplaced(CODE_TOO_LARGE), "the entries are larger than the limit of %d MiB",
           MAX_SOURCE_SIZE >> 20);
  // What a front end has kept may point into the text.
  if (series->text.count + entry.size >= series->text.capacity) compiler->earlier = NULL;
  if (!compiler->earlier) compiler_restart(compiler);
  RESERVE(&module->pool, &series->text, entry.size + 1);
  append_bytes(&module->pool, &series->text, entry.bytes, entry.size);
  series->text.items[series->text.count] = '\0';
  series->lines += count_lines(entry.bytes, entry.size);
  // Only a program that reads its source has a use for the last line end.
  bool drops_end = entry.size > 0 && !module->open_recompiler;
  module->source.text = (Span){series->text.items, series->text.count - drops_end};

  language_named(module->options.language)->lower(compiler);
  stop_after_errors(compiler);
  series->start = (uint32_t)compiler->resolved;
  resolve_labels(compiler);
  const char *problem = module_verify_from(module, series->start);
  if (problem)
    reject(compiler, unplaced(CODE_INTERNAL), "the compiler made bytecode that has %s", problem);
}

eso_status series_add(Series *series, Span entry, Sequel sequel, eso_report *report) {
  Compiler *compiler = &series->compiler;
  sequel.offset = (uint32_t)series->text.count;
  report_clear(report);
  compiler->report = report;
  compiler->sequel = &sequel;
  eso_status status = pool_try(&compiler->module->pool, add_entry, &(Addition){series, entry});
  compiler->sequel = NULL;
  if (status != ESO_OK) series_cut(series, sequel.offset);
  return report_finish(report, status);
}

void series_cut(Series *series, size_t size) {
  if (size < series->text.count)
    series->lines -= count_lines(series->text.items + size, series->text.count - size);
  series->text.count = size;
  series->compiler.earlier = NULL;
}
