// The half of the public interface that runs programs.
#include "vm/backends/native.h"
#include "vm/machine/run.h"
#include "vm/tier/tier.h"

eso_vm *eso_vm_new(const eso_program *program) {
  return machine_new(program);
}

void eso_vm_free(eso_vm *vm) {
  if (!vm) return;
  tier_free(vm);
  machine_free(vm);
}

void eso_vm_set_io(eso_vm *vm, eso_read_fn read, eso_write_fn write, void *user) {
  vm->streams.read = read;
  vm->streams.write = write;
  vm->streams.user = user;
}

void eso_vm_set_line_buffered(eso_vm *vm, bool line_buffered) {
  streams_set_line_buffered(&vm->streams, line_buffered);
}

void eso_vm_set_limit(eso_vm *vm, eso_limit limit, uint64_t value) {
  if (limit == ESO_LIMIT_MEMORY) limits_set_memory(&vm->limits, value, vm->limits.credit);
  if (limit == ESO_LIMIT_STEPS) vm->limits.step_limit = value;
  if (limit == ESO_LIMIT_MICROSECONDS) vm->limits.time_limit = value;
  if (limit == ESO_LIMIT_OUTPUT) streams_set_limit(&vm->streams, value);
}

eso_status eso_vm_set_engine(eso_vm *vm, eso_engine engine, eso_report *report) {
  const char *obstacle = engine == ESO_ENGINE_NATIVE ? native_obstacle() : NULL;
  report_clear(report);
  if (obstacle) {
    report_error(report, CODE_USAGE, "the native engine can't be used: %s", obstacle);
    return ESO_USAGE;
  }
  vm->engines.engine = engine;
  return ESO_OK;
}

eso_status eso_vm_set_arguments(eso_vm *vm, int count, const char *const *arguments) {
  if (count < 0 || vm->state.pointer_count > 0) return ESO_USAGE;
  return state_set_arguments(&vm->state, (size_t)count, arguments) ? ESO_OK : ESO_NO_MEMORY;
}

eso_status eso_vm_run(eso_vm *vm, uint64_t steps, eso_report *report) {
  eso_status status = machine_run(vm, steps);
  report_clear(report);
  if (vm->outcome.is_stopped) machine_report(vm, &vm->module->source, report);
  if (status == ESO_FAULT) note_guessed_language(vm->program, report);
  return status;
}

void eso_vm_interrupt(eso_vm *vm) {
  atomic_store(&vm->limits.alarm.interrupted, true);
}

int eso_vm_exit_status(const eso_vm *vm) {
  return vm->outcome.exit_status;
}

uint64_t eso_vm_steps(const eso_vm *vm) {
  return vm->limits.steps;
}

bool eso_vm_met_limit(const eso_vm *vm, eso_limit limit) {
  eso_status status = vm->outcome.is_stopped ? vm->outcome.status : ESO_PAUSED;
  switch (limit) {
  case ESO_LIMIT_MEMORY:
    return status == ESO_FAULT && vm->outcome.lacks_memory && vm->limits.budget.has_refused;
  case ESO_LIMIT_STEPS: return status == ESO_STEP_LIMIT;
  case ESO_LIMIT_MICROSECONDS: return status == ESO_TIME_LIMIT;
  case ESO_LIMIT_OUTPUT: return status == ESO_OUTPUT_LIMIT;
  default: return false;
  }
}

uint64_t eso_vm_peak_memory(const eso_vm *vm) {
  uint64_t untouched = has_flat_memory(vm->program) ? machine_untouched(vm, UINT64_MAX) : 0;
  return vm->limits.budget.peak - MIN(untouched, MOST_UNTOUCHED_BYTES);
}

uint64_t eso_vm_output_size(const eso_vm *vm) {
  return vm->streams.written;
}
