#include "tiering.h"

#include "vm/machine/machine.h"

void set_tier_threshold(eso_vm *vm, uint64_t steps) {
  vm->engines.tier_threshold = steps;
}

void set_stress(eso_vm *vm, uint64_t seed) {
  vm->engines.stress = seed;
}
