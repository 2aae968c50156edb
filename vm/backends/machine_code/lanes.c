#include "vm/backends/machine_code/lanes.h"

static unsigned operand_count(const LaneStep *step) {
  switch ((LaneOp)step->op) {
  case LANE_SPLAT:
  case LANE_LOAD: return 0;
  case LANE_BLEND: return 3;
  case LANE_INDEX:
  case LANE_SHL:
  case LANE_SHR:
  case LANE_STOP:
  case LANE_SUM:
  case LANE_MIN:
  case LANE_MAX:
  case LANE_STORE: return 1;
  default: return 2;
  }
}

// What goes round has the first choice, and what never changes gets the registers that are left.
void choose_lane_homes(const Kernel *kernel, RegisterSet free, Home homes[MOST_LANE_STEPS]) {
  unsigned last_uses[MOST_LANE_STEPS] = {0};
  for (unsigned i = 0; i < kernel->step_count; i++) {
    const LaneStep *step = &kernel->steps[i];
    const uint8_t operands[] = {step->a, step->b, step->c};
    for (unsigned j = 0; j < operand_count(step); j++) last_uses[operands[j]] = i;
    homes[i] = goes_round(step) ? take_bit(&free) : NOWHERE;
  }
  RegisterSet never_used = free;
  for (unsigned i = 0; i < kernel->step_count; i++) {
    if (is_temporary(&kernel->steps[i]) && free) homes[i] = take_bit(&free);
    never_used &= free;
    for (unsigned j = 0; j < i; j++)
      if (last_uses[j] == i && is_temporary(&kernel->steps[j]) && homes[j] != NOWHERE)
        free |= BIT(homes[j]);
  }
  for (unsigned i = 0; i < kernel->step_count && never_used; i++)
    if (kernel->steps[i].op == LANE_SPLAT) homes[i] = take_bit(&never_used);
}
