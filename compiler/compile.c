#include "compiler/compile.h"

#include "compiler/flags.h"
#include "compiler/passes/passes.h"
#include "compiler/shebang.h"
#include "compiler/tape/tape.h"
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
  FILE *out;
  const char *out_name;
} Job;

static void check_options(Compiler *compiler, const Language *language) {
  Options *options = &compiler->module->options;
  if (options->manners.options_are_defaults) options->given &= language->options;
  uint64_t misplaced = options->given & ~language->options;
  if (!misplaced) return;
  report_error(compiler->report, CODE_USAGE, "--%s does not apply to %s",
               option_table[take_bit(&misplaced)].name, language->name);
  pool_fail(&compiler->scratch, ESO_USAGE);
}

static const Language *settle_language(Compiler *compiler) {
  Module *module = compiler->module;
  const Language *language = language_named(module->options.language);
  if (language->choose) {
    Guess guess = language->choose(&compiler->scratch, module->source.text);
    language = language_named(guess.language);
    compiler->guess_is_tied = guess.is_tied;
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
  if (module->options.manners.rejects_warnings && compiler->has_warned)
    reject(compiler, unplaced(CODE_WARNED), "warnings count as errors, because of -Werror");
  resolve_labels(compiler);
  if (compiler->optimize) run_passes(compiler);
  const char *problem = module_verify(module);
  if (problem)
    reject(compiler, unplaced(CODE_INTERNAL), "the compiler made bytecode that has %s", problem);
}

static void take_own_options(Job *job, Span line) {
  Compiler *compiler = &job->compiler;
  if (line.size > 0 && !compiler->sequel &&
      !read_shebang(&compiler->module->options, job->name, line, &compiler->scratch,
                    compiler->report))
    pool_fail(&compiler->scratch, ESO_REJECTED);
}

static void read_source(Job *job) {
  Module *module = job->compiler.module;
  if (job->options) module->options = *job->options;
  // The line may ask for raw source, or show only once the source has been decoded.
  Span line = shebang_of(job->file);
  take_own_options(job, line);
  bool raw = job->compiler.sequel || option_value(&module->options, OPTION_RAW_SOURCE);
  Span dropped = source_decode(module, job->name, job->file, raw, job->compiler.report);
  if (line.size == 0) take_own_options(job, dropped);
  if (job->compiler.sequel) module->source.first_line += job->compiler.sequel->lines_before;
  if (*module->options.language) return;
  const Language *language = language_of_file(job->name);
  if (!language && (module->options.given & BIT(OPTION_WORDS)))
    language = language_named("brainfuck");
  if (!language) {
    report_error(job->compiler.report, CODE_USAGE,
                 "can't tell the language of '%s' from its name; give it with --lang", job->name);
    pool_fail(&module->pool, ESO_USAGE);
  }
  stpcpy(module->options.language, language->name);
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
  const Language *language = settle_language(&job->compiler);
  Legend legend = *outer;
  legend.styles += dropped;
  legend.asked = outer->asked < dropped ? NONE : outer->asked - dropped;
  legend.dropped = dropped;
  language->explain(&job->compiler, &legend);
  outer->start = legend.start + dropped;
  outer->end = legend.end + dropped;
  outer->sees_layout = legend.sees_layout;
  outer->language = language->name;
}

static void read_original(Job *job) {
  Module *module = job->compiler.module;
  const Source *source = &job->original->source;
  module->options = job->original->options;
  option_give(&module->options, OPTION_OPTIMIZE, 0);
  module->options.manners.hides_warnings = true; // they have been seen
  module->language_guessed = job->original->language_guessed;
  source_decode(module, source->name, source->text, true, NULL);
  module->source.first_line = source->first_line;
}

static void compile_original(void *job) {
  read_original(job);
  translate(&((Job *)job)->compiler);
}

static void minify_original(void *context) {
  Job *job = context;
  Compiler *compiler = &job->compiler;
  read_original(job);
  compiler->optimize = false;
  const Options *options = &compiler->module->options;
  const Language *language = language_named(options->language);
  ByteVector text = {0};
  RESERVE(&compiler->scratch, &text, 1);
  language->minify(compiler, &text);
  if (memchr(text.items, '\r', text.count))
    reject(compiler, unplaced(CODE_UNCONVERTIBLE),
           "the result would lose a carriage return when it is read");
  const Language *implied = job->out_name ? language_of_file(job->out_name) : NULL;
  if (!implied) implied = language->close_rival ? languages : language;
  if (implied->choose) {
    Guess guess = implied->choose(&compiler->scratch, (Span){text.items, text.count});
    implied = language_named(guess.language);
  }
  Options needed = options_to_carry(options);
  if (needed.given || implied != language) write_shebang(job->out, &needed);
  fwrite(text.items, 1, text.count, job->out);
}

static void write_original_as_c(void *context) {
  Job *job = context;
  read_original(job);
  job->compiler.optimize = option_value(&job->original->options, OPTION_OPTIMIZE);
  write_tape_as_c(&job->compiler, job->out);
}

static void load_file(void *context) {
  Job *job = context;
  Module *module = job->compiler.module;
  module_read(module, job->file, job->version, job->compiler.report);
  if (job->options) module->options.manners = job->options->manners;
  const Language *language = language_named(module->options.language);
  if (!language || !language->lower || strcmp(language->name, module->options.language) != 0)
    reject(&job->compiler, unplaced(CODE_BAD_BYTECODE),
           "the bytecode file is in an unknown language");
  if ((module->traits & MODULE_REFLECTS) && !language->open_recompiler)
    reject(&job->compiler, unplaced(CODE_BAD_BYTECODE),
           "the bytecode file is damaged: its language can't reflect");
  if (module->code.count == 0)
    translate(&job->compiler);
  else if (language->chart)
    language->chart(&job->compiler);
}

static void add_what_the_vm_needs(Module *module) {
  const Language *language = language_named(module->options.language);
  module->open_recompiler = language->open_recompiler;
  module->close_rival = language->close_rival;
}

// Far above what real programs need, and far below what contrived ones can.
static uint64_t default_memory_bound(const Job *job) {
  enum { FOR_ANY_FILE = 1 << 30, FOR_EACH_BYTE = 64 };
  size_t size = job->original ? job->original->source.text.size : job->file.size;
  return FOR_ANY_FILE + FOR_EACH_BYTE * (uint64_t)size;
}

// The file is the first thing to count against the bound on memory.
static eso_status run_within_bounds(void (*work)(void *), Job *job) {
  Module *module = job->compiler.module;
  eso_report *report = job->compiler.report;
  Manners manners = job->options ? job->options->manners : (Manners){0};
  uint64_t time = manners.most_microseconds;
  Alarm alarm = {.deadline = time ? clock_microseconds() + time : ESO_UNLIMITED};
  Budget budget = {.limit = manners.most_memory ? manners.most_memory : default_memory_bound(job),
                   .alarm = &alarm};
  job->compiler.scratch.budget = module->pool.budget = &budget;
  eso_status status = budget_take(&budget, module->file ? job->file.size : 0)
                          ? pool_try(&module->pool, work, job)
                          : ESO_NO_MEMORY;
  job->compiler.scratch.budget = module->pool.budget = NULL;
  report_sort(report);

  const Source named = {.name = job->name ? job->name : ""};
  bool lacks_memory = status == ESO_NO_MEMORY && budget.has_refused;
  if (status == ESO_TIME_LIMIT)
    report_add(report, ESO_ERROR, &named, unplaced(CODE_TIME_LIMIT),
               "compiling takes longer than the limit of %s s (see --%s)", seconds_text(time).text,
               flag_table[manners.has_run_time ? FLAG_TIMEOUT : FLAG_MAX_COMPILE_TIME].name);
  else if (lacks_memory)
    report_add(report, ESO_ERROR, &named, unplaced(CODE_MEMORY_LIMIT),
               "compiling needs more memory than the limit of %s (see --%s)",
               size_text(budget.limit).text,
               flag_table[manners.has_run_memory ? FLAG_MAX_MEMORY : FLAG_MAX_COMPILE_MEMORY].name);
  else
    return report_finish(report, status);
  report_finish(report, ESO_REJECTED);
  return (lacks_memory ? manners.has_run_memory : manners.has_run_time) ? status : ESO_REJECTED;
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
  return status;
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

static eso_status rewrite(void (*work)(void *), const Module *module, const char *name, FILE *out,
                          eso_report *report) {
  Job job = {
      .options = &module->options, module->source.name, .original = module, .out = out, name};
  Module *scrap;
  eso_status status = run_job(work, &job, NULL, &scrap, report);
  eso_program_free(scrap);
  return status;
}

eso_status minify_source(const Module *module, const char *name, FILE *out, eso_report *report) {
  return rewrite(minify_original, module, name, out, report);
}

eso_status write_as_c(const Module *module, FILE *out, eso_report *report) {
  return rewrite(write_original_as_c, module, NULL, out, report);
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
