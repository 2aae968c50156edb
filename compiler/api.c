// The half of the public interface that makes programs.
#include "compiler/compile.h"
#include "compiler/flags.h"
#include "runtime/bytecode/file.h"
#include "runtime/report.h"

#include <stdlib.h>

const char *eso_version(void) {
  return ESO_VERSION;
}

eso_options *eso_options_new(void) {
  return calloc(1, sizeof(Options));
}

void eso_options_free(eso_options *options) {
  free(options);
}

static bool set_option(Options *options, const char *name, const char *value, eso_report *report) {
  bool is_time = strcmp(name, flag_table[FLAG_MAX_COMPILE_TIME].name) == 0;
  const char *text = value ? value : "";
  if (strcmp(name, flag_table[FLAG_LANG].name) == 0) return choose_language(options, text, report);
  Manners *manners = &options->manners;
  bool hides = strcmp(name, flag_table[FLAG_NO_WARNINGS].name) == 0;
  if ((hides || strcmp(name, flag_table[FLAG_FATAL_WARNINGS].name) == 0) &&
      (!value || !strcmp(value, "0") || !strcmp(value, "1"))) {
    *(hides ? &manners->hides_warnings : &manners->rejects_warnings) = *text != '0';
    return true;
  }
  if (!is_time && strcmp(name, flag_table[FLAG_MAX_COMPILE_MEMORY].name) != 0)
    return option_parse(options, name, value, report);
  uint64_t bound;
  if (is_time ? parse_seconds(text, &bound) : parse_size(text, &bound) && bound > 0) {
    *(is_time ? &manners->most_microseconds : &manners->most_memory) = MAX(bound, 1);
    return true;
  }
  report_error(report, CODE_USAGE, "--%s takes %s, not '%s'", name,
               is_time ? "a number of seconds above 0, such as 2.5" : "a size above 0, such as 64M",
               text);
  return false;
}

eso_status eso_options_set(eso_options *options, const char *name, const char *value,
                           eso_report *report) {
  report_clear(report);
  return set_option(options, name, value, report) ? ESO_OK : ESO_USAGE;
}

eso_status eso_compile(const eso_options *options, const char *name, const void *source,
                       size_t size, eso_program **program, eso_report *report) {
  return compile_source(options, name ? name : "", (Span){source, size}, NULL, program, report);
}

eso_status eso_load(const void *bytes, size_t size, eso_program **program, eso_report *report) {
  return load_module((Span){bytes, size}, FORMAT_VERSION, program, report);
}

typedef struct {
  const Module *module;
  Pool pool;
  ByteVector file;
} Saving;

static void write_file(void *context) {
  Saving *saving = context;
  module_write(saving->module, &saving->pool, &saving->file);
}

eso_status eso_save(const eso_program *program, void **bytes, size_t *size) {
  Saving saving = {.module = program};
  *bytes = pool_try(&saving.pool, write_file, &saving) == ESO_OK ? malloc(saving.file.count) : NULL;
  *size = *bytes ? saving.file.count : 0;
  if (*bytes) memcpy(*bytes, saving.file.items, *size);
  pool_free(&saving.pool);
  return *bytes ? ESO_OK : ESO_NO_MEMORY;
}
