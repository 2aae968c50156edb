#include "tiering.h"

#include "compiler/tape/tape.h"
#include "vm/machine/machine.h"

void set_tier_threshold(eso_vm *vm, uint64_t steps) {
  vm->engines.tier_threshold = steps;
}

void set_stress(eso_vm *vm, uint64_t seed) {
  vm->engines.stress = seed;
}

void chain_everything(eso_vm *vm) {
  vm->engines.switches.disabled = BIT(WITH_LOOPS);
}

void skip_steps(eso_vm *vm) {
  vm->engines.skips_steps = true;
}

static size_t count_of_counters(const eso_vm *vm) {
  return MAX(vm->program->code.count, vm->program->image.count);
}

void start_counting(eso_vm *vm, bool for_each_command) {
  Probe *probe = vm->engines.probe = calloc(1, sizeof(Probe));
  probe->clock_limit = UINT64_MAX;
  vm->is_inspected = !for_each_command;
  if (for_each_command) probe->counts = calloc(count_of_counters(vm), sizeof *probe->counts);
}

uint64_t finish_counting(eso_vm *vm) {
  Probe *probe = vm->engines.probe;
  uint64_t total = probe->clock;
  for (size_t i = 0; probe->counts && i < count_of_counters(vm); i++) total += probe->counts[i];
  free(probe->counts);
  free(probe);
  return total;
}

void fold_into_stretches(eso_program *program) {
  add_stretches(program);
}
