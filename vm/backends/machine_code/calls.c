// Registers wait in the frame while C code runs. Each has a word there.
#include "vm/backends/machine_code/target.h"

void move_state(Emitter *e, bool saves) {
  const Backend *backend = e->unit->backend;
  bool has_head = has_tape(e->unit->machine->module);
  RegisterSet left = backend->integer_registers | BIT(convention.fuel) |
                     (e->unit->has_reals ? backend->real_registers : 0);
  while (left) {
    Home reg = take_bit(&left);
    Home word = reg == convention.fuel ? SLOT_FUEL : reg;
    target_transfer(e, reg, has_head && reg == convention.head ? SLOT_HEAD : word, saves);
  }
}

static void park_registers(Emitter *e, RegisterSet registers, bool saves) {
  for (RegisterSet left = registers & ~convention.callee_saved; left;) {
    Home reg = take_bit(&left);
    target_transfer(e, reg, reg, saves);
  }
}

void emit_helper_call(Emitter *e, const Node *node) {
  const Home *inputs = node->allocation->inputs;
  RegisterSet overwritten = 0;
  RegisterSet parked = node->allocation->held;
  bool comes_from_frame[COUNT_OF(convention.parameters)];
  unsigned count = 0;
  for (; count < COUNT_OF(comes_from_frame) && node->in[count]; count++) {
    comes_from_frame[count] = inputs[count] < MOST_REGISTERS && (overwritten >> inputs[count] & 1);
    if (comes_from_frame[count]) parked |= BIT(inputs[count]);
    overwritten |= BIT(convention.parameters[count]);
  }
  park_registers(e, parked, true);
  for (unsigned i = 0; i < count; i++) {
    if (comes_from_frame[i])
      target_transfer(e, convention.parameters[i], inputs[i], false);
    else
      target_input(e, convention.parameters[i], node, i);
  }
  target_call(e, node->helper);
  park_registers(e, node->allocation->held, false);
  target_take_answer(e, node);
}
