#include "tiering.h"

#include "vm/machine.h"

void set_tier_threshold(eso_vm *vm, uint64_t steps) {
  vm->tier_threshold = steps;
}
