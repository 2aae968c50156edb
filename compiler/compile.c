#include "compiler/compile.h"

#include "compiler/passes/passes.h"
#include "runtime/bytecode/file.h"
#include "runtime/bytecode/verify.h"
#include "runtime/decode.h"
#include "runtime/report.h"

typedef struct {
  Compiler compiler;
  const Options *options;
  const char *name;
  Span file;
  const Module *original;
  uint32_t version;
  uint8_t **gift;
  Legend *legend;
} Job;

static void check_options(Compiler *compiler, const Language *language) {
  uint64_t misplaced = compiler->module->options.given & ~language->options;
  if (!misplaced) return;
  report_add(compiler->report, ESO_ERROR, NULL, NONE, "--%s does not apply to %s",
             option_table[take_bit(&misplaced)].name, language->name);
  pool_fail(&compiler->scratch, ESO_USAGE);
}

static const Language *settle_language(Compiler *compiler) {
  Module *module = compiler->module;
  const Language *language = language_named(module->options.language);
  if (language->choose) {
    language = language_named(language->choose(&compiler->scratch, module->source.text));
    stpcpy(module->options.language, language->name);
    module->language_guessed = true;
  }
  return language;
}

static void translate(Compiler *compiler) {
  Module *module = compiler->module;
  const Language *language = settle_language(compiler);
  check_options(compiler, language);
  compiler->optimize = option_value(&module->options, OPTION_OPTIMIZE);
  language->lower(compiler);
  stop_after_errors(compiler);
  resolve_labels(compiler);
  if (compiler->optimize) run_passes(compiler);
  const char *problem = module_verify(module);
  if (problem) reject(compiler, NONE, "the compiler made bytecode that has %s", problem);
}

static void read_source(Job *job) {
  Module *module = job->compiler.module;
  if (job->options) module->options = *job->options;
  if (!*module->options.language) {
    const Language *language = language_of_file(job->name);
    if (!language) {
      report_add(job->compiler.report, ESO_ERROR, NULL, NONE,
                 "can't tell the language of '%s' from its name; give it with --lang", job->name);
      pool_fail(&module->pool, ESO_USAGE);
    }
    stpcpy(module->options.language, language->name);
  }
  bool raw = job->compiler.sequel || option_value(&module->options, OPTION_RAW_SOURCE);
  source_decode(module, job->name, job->file, raw, job->compiler.report);
  if (job->compiler.sequel) module->source.first_line += job->compiler.sequel->lines_before;
}

static void compile_file(void *context) {
  Job *job = context;
  read_source(job);
  translate(&job->compiler);
}

static void explain_file(void *context) {
  Job *job = context;
  read_source(job);
  size_t size = job->compiler.module->source.text.size;
  if (size > job->file.size) return;
  uint32_t dropped = (uint32_t)(job->file.size - size);
  Legend *outer = job->legend;
  Legend legend = {outer->styles + dropped, outer->asked < dropped ? NONE : outer->asked - dropped,
                   outer->answer, 0, 0};
  settle_language(&job->compiler)->explain(&job->compiler, &legend);
  outer->start = legend.start + dropped;
  outer->end = legend.end + dropped;
}

static void compile_original(void *context) {
  Job *job = context;
  Module *module = job->compiler.module;
  const Source *source = &job->original->source;
  module->options = job->original->options;
  option_give(&module->options, OPTION_OPTIMIZE, 0);
  module->options.manners.hides_warnings = true; // they have been seen
  module->language_guessed = job->original->language_guessed;
  source_decode(module, source->name, source->text, true, NULL);
  module->source.first_line = source->first_line;
  translate(&job->compiler);
}

static void load_file(void *context) {
  Job *job = context;
  Module *module = job->compiler.module;
  module_read(module, job->file, job->version, job->compiler.report);
  if (job->options) module->options.manners = job->options->manners;
  const Language *language = language_named(module->options.language);
  if (!language || !language->lower || strcmp(language->name, module->options.language) != 0)
    reject(&job->compiler, NONE, "the bytecode file is in an unknown language");
  if ((module->traits & MODULE_REFLECTS) && !language->open_recompiler)
    reject(&job->compiler, NONE, "the bytecode file is damaged: its language can't reflect");
  if (module->code.count == 0) translate(&job->compiler);
}

static void add_what_the_vm_needs(Module *module) {
  const Language *language = language_named(module->options.language);
  module->open_recompiler = language->open_recompiler;
  module->close_rival = language->close_rival;
}

// The file is the first thing to count against the bound on memory.
static eso_status run_within_bounds(void (*work)(void *), Job *job) {
  Module *module = job->compiler.module;
  Manners manners = job->options ? job->options->manners : (Manners){0};
  uint64_t time = manners.most_microseconds;
  Alarm alarm = {.deadline = time ? clock_microseconds() + time : ESO_UNLIMITED};
  Budget budget = {.limit = manners.most_memory ? manners.most_memory : ESO_UNLIMITED,
                   .alarm = &alarm};
  job->compiler.scratch.budget = module->pool.budget = &budget;
  eso_status status = budget_take(&budget, module->file ? job->file.size : 0)
                          ? pool_try(&module->pool, work, job)
                          : ESO_NO_MEMORY;
  job->compiler.scratch.budget = module->pool.budget = NULL;

  const Source named = {.name = job->name ? job->name : ""};
  if (status == ESO_TIME_LIMIT)
    report_add(job->compiler.report, ESO_ERROR, &named, NONE,
               "compiling takes longer than the limit of %s s (see --max-compile-time)",
               seconds_text(time).text);
  else if (status == ESO_NO_MEMORY && budget.has_refused && manners.most_memory)
    report_add(job->compiler.report, ESO_ERROR, &named, NONE,
               "compiling needs more memory than the limit of %s (see --max-compile-memory)",
               size_text(budget.limit).text);
  else
    return status;
  return ESO_REJECTED;
}

static eso_status run_job(void (*work)(void *), Job *job, Sequel *sequel, Module **result,
                          eso_report *report) {
  report_clear(report);
  *result = NULL;
  Module *module = module_new();
  if (!module) return report_finish(report, ESO_NO_MEMORY);
  if (job->gift) {
    module->file = *job->gift;
    *job->gift = NULL;
  }
  job->compiler = compiler_open(module, report);
  job->compiler.sequel = sequel;
  eso_status status = run_within_bounds(work, job);
  pool_free(&job->compiler.scratch);
  if (status == ESO_OK) {
    add_what_the_vm_needs(module);
    *result = module;
  } else {
    eso_program_free(module);
  }
  report_sort(report);
  return report_finish(report, status);
}

eso_status compile_source(const Options *options, const char *name, Span file, Sequel *sequel,
                          Module **result, eso_report *report) {
  Job job = {.options = options, .name = name, .file = file};
  return run_job(compile_file, &job, sequel, result, report);
}

void explain_source(const Options *options, const char *name, Span file, Legend *legend) {
  Job job = {.options = options, .name = name, .file = file, .legend = legend};
  Module *module;
  run_job(explain_file, &job, NULL, &module, NULL);
  eso_program_free(module);
}

eso_status unoptimize(Module **module, eso_report *report) {
  Module *original = *module;
  Job job = {.options = &original->options, original->source.name, .original = original};
  eso_status status = run_job(compile_original, &job, NULL, module, report);
  eso_program_free(original);
  return status;
}

eso_status load_module(Span file, uint32_t version, Module **result, eso_report *report) {
  Job job = {.file = file, .version = version};
  return run_job(load_file, &job, NULL, result, report);
}

eso_status adopt_file(const Options *options, const char *name, uint8_t **bytes, size_t size,
                      Module **result, eso_report *report) {
  Job job = {.options = options, name, {*bytes, size}, .version = FORMAT_VERSION, bytes};
  return run_job(eso_is_bytecode(*bytes, size) ? load_file : compile_file, &job, NULL, result,
                 report);
}
