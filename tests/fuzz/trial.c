#include "tests/fuzz/trial.h"

#include "vm/machine/machine.h"

#include <inttypes.h>

enum {
  MOST_STEPS = 2000,
  MOST_MEMORY = 4 << 20,
  MOST_MICROSECONDS = 500000,
  MOST_OUTPUT = 1 << 16
};

typedef struct {
  Trial trial;
  size_t output_size;
  bool has_read;
} Host;

static ptrdiff_t give_input(void *user, void *bytes, size_t size, bool needed) {
  static const char input[] = "12 -7 ff\n3.5 words\0\377";
  Host *host = user;
  (void)needed;
  size = host->has_read ? 0 : MIN(size, sizeof input);
  memcpy(bytes, input, size);
  host->has_read = true;
  return (ptrdiff_t)size;
}

static bool take_output(void *user, int stream, const void *bytes, size_t size) {
  Host *host = user;
  host->output_size += size;
  if (host->output_size > MOST_OUTPUT) return false;
  for (const uint8_t *byte = bytes; size-- > 0; byte++)
    host->trial.output_hash = host->trial.output_hash * 1000003 + *byte + (uint64_t)stream * 256;
  return true;
}

// Which NaN comes out of two depends on the order in which a compiler has put them.
static bool may_show_a_nan(const eso_program *program) {
  for (size_t i = 0; i < program->code.count; i++)
    if (type_is_float(program->code.items[i].a.type)) return true;
  return false;
}

Trial run_trial(const eso_program *program, eso_engine engine) {
  static const char *const arguments[] = {"one", ""};
  Host host = {0};
  eso_report *report = eso_report_new();
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_engine(vm, engine, NULL);
  if (engine == ESO_ENGINE_NATIVE) vm->engines.tier_threshold = 0;
  eso_vm_set_arguments(vm, COUNT_OF(arguments), arguments);
  eso_vm_set_io(vm, give_input, take_output, &host);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, MOST_STEPS);
  eso_vm_set_limit(vm, ESO_LIMIT_MEMORY, MOST_MEMORY);
  eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, MOST_MICROSECONDS);

  Trial *trial = &host.trial;
  trial->status = eso_vm_run(vm, ESO_UNLIMITED, report);
  trial->exit_status = eso_vm_exit_status(vm);
  trial->steps = eso_vm_steps(vm);
  trial->met_a_limit = trial->status > ESO_FAULT || host.output_size > MOST_OUTPUT;
  if (may_show_a_nan(vm->module) || may_show_a_nan(program)) trial->output_hash = 0;
  if (trial->status == ESO_FAULT) {
    const eso_diagnostic *fault = eso_report_get(report, 0);
    trial->line = fault->line;
    trial->column = fault->column;
    trial->met_a_limit |= strstr(fault->message, "out of memory") != NULL;
  }
  eso_vm_free(vm);
  eso_report_free(report);
  return *trial;
}

static void print_trial(const Trial *trial) {
  fprintf(stderr, "status %d, exit %d, at %u:%u, output %" PRIx64 ", %" PRIu64 " steps\n",
          trial->status, trial->exit_status, trial->line, trial->column, trial->output_hash,
          trial->steps);
}

void require_agreement(const Trial *first, const Trial *second, bool in_steps_too) {
  if (first->met_a_limit || second->met_a_limit) return;
  if (first->status == second->status && first->exit_status == second->exit_status &&
      first->line == second->line && first->column == second->column &&
      first->output_hash == second->output_hash && (!in_steps_too || first->steps == second->steps))
    return;
  print_trial(first);
  print_trial(second);
  abort();
}
