#include "subject.h"

#include <stdlib.h>
#include <string.h>

#include "tiering.h"

// Far more than the oracle's budget allows, so that a wrongly endless loop fails the test.
enum { FEW_STEPS = 5000, MOST_STEPS = 20 * 1000 * 1000, MOST_MICROSECONDS = 60 * 1000 * 1000 };

const char *const language_names[] = {[BRAINFUCK] = "brainfuck",
                                      [FACEFUCK] = "facefuck",
                                      [REG] = "reg",
                                      [FACE2017] = "face2017",
                                      [FACE2018] = "face2018"};

typedef struct {
  const Bytes *input;
  size_t input_read;
  bool trickle;
  bool has_waited;
  Result *result;
} Console;

static ptrdiff_t read_input(void *user, void *bytes, size_t size, bool needed) {
  (void)needed;
  Console *console = user;
  if (console->trickle) {
    console->has_waited = !console->has_waited;
    if (console->has_waited) return ESO_READ_LATER;
    size = 1;
  }
  size_t left = console->input->size - console->input_read;
  if (left == 0) return ESO_READ_END;
  if (size > left) size = left;
  memcpy(bytes, console->input->data + console->input_read, size);
  console->input_read += size;
  return (ptrdiff_t)size;
}

static bool write_output(void *user, int stream, const void *bytes, size_t size) {
  Result *result = ((Console *)user)->result;
  bytes_add(stream == 1 ? &result->output : &result->errors, bytes, size);
  return true;
}

Bytes subject_flags(const Trial *trial) {
  static const char *const eof_names[] = {
      [EOF_KEEP] = "keep", [EOF_ZERO] = "zero", [EOF_MINUS_ONE] = "minus-one"};
  Bytes flags = {0};
  bytes_printf(&flags, "--lang=%s", language_names[trial->language]);
  if (trial->cell_bits)
    bytes_printf(&flags, " --cell-bits=%u --eof=%s", trial->cell_bits, eof_names[trial->eof]);
  if (trial->tape_cells) bytes_printf(&flags, " --tape-cells=%zu", trial->tape_cells);
  if (trial->memory_size)
    bytes_printf(&flags, " --memory-size=%zu --stack-size=%zu --function-map-size=%zu",
                 trial->memory_size, trial->stack_size, trial->function_map_size);
  return flags;
}

static eso_options *make_options(const Trial *trial, bool optimize) {
  eso_options *options = eso_options_new();
  Bytes flags = subject_flags(trial);
  if (!optimize) bytes_add_text(&flags, " --optimize=0");
  for (char *rest = flags.data; rest;) {
    const char *name = strsep(&rest, "=") + strlen("--");
    if (eso_options_set(options, name, strsep(&rest, " "), NULL) != ESO_OK) abort();
  }
  bytes_free(&flags);
  return options;
}

static const eso_diagnostic *first_error(const eso_report *report) {
  const eso_diagnostic *diagnostic;
  for (size_t i = 0; (diagnostic = eso_report_get(report, i)); i++)
    if (diagnostic->severity == ESO_ERROR) break;
  return diagnostic;
}

eso_program *subject_compile(const Trial *trial, bool optimize, Bytes *message) {
  eso_options *options = make_options(trial, optimize);
  eso_report *report = eso_report_new();
  eso_program *program;
  eso_compile(options, "trial", trial->source.data, trial->source.size, &program, report);
  const eso_diagnostic *error = first_error(report);
  if (error) bytes_printf(message, "%u:%u: %s", error->line, error->column, error->message);
  eso_report_free(report);
  eso_options_free(options);
  return program;
}

static eso_status reload(const eso_program *program, eso_program **copy, eso_report *report) {
  void *file;
  size_t size;
  if (eso_save(program, &file, &size) != ESO_OK) abort();
  eso_status status = eso_load(file, size, copy, report);
  free(file);
  return status;
}

static void run_to_end(const eso_program *program, const Way *way, Console *console,
                       eso_report *report) {
  Result *result = console->result;
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_io(vm, read_input, write_output, console);
  if (has_inexact_steps(way))
    eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, MOST_MICROSECONDS);
  else
    eso_vm_set_limit(vm, ESO_LIMIT_STEPS, way->stops_soon ? FEW_STEPS : MOST_STEPS);
  result->status = eso_vm_set_engine(vm, way->engine, report);
  if (way->tiers_early) set_tier_threshold(vm, way->tier_threshold);
  if (way->is_stressed) set_stress(vm, console->input->size + way->slice + 1);
  if (way->is_chained) chain_everything(vm);
  if (way->skips_steps && !way->stops_soon) skip_steps(vm);
  if (way->counting) start_counting(vm, way->counting == AS_PROFILER);
  if (result->status == ESO_OK) {
    do result->status = eso_vm_run(vm, way->slice ? way->slice : ESO_UNLIMITED, report);
    while (result->status == ESO_PAUSED || result->status == ESO_NEEDS_INPUT);
  }
  if (result->status == ESO_OK) result->exit_status = eso_vm_exit_status(vm);
  result->steps = eso_vm_steps(vm);
  if (way->counting) result->commands = finish_counting(vm);
  eso_vm_free(vm);
}

Result subject_run(const eso_program *program, const Way *way, const Bytes *input, bool trickle) {
  Result result = {0};
  Console console = {.input = input, .trickle = trickle, .result = &result};
  eso_report *report = eso_report_new();
  eso_program *copy = NULL;
  if (way->reloaded) result.status = reload(program, &copy, report);
  if (copy && way->is_folded) fold_into_stretches(copy);
  if (result.status == ESO_OK) run_to_end(copy ? copy : program, way, &console, report);
  const eso_diagnostic *error = first_error(report);
  if (error) {
    result.line = error->line;
    result.column = error->column;
    bytes_add_text(&result.message, error->message);
  }
  eso_program_free(copy);
  eso_report_free(report);
  return result;
}

void result_free(Result *result) {
  bytes_free(&result->message);
  bytes_free(&result->output);
  bytes_free(&result->errors);
}
