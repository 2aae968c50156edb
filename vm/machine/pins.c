#include "vm/machine/pins.h"

enum { MOST_BREAKS = 4 };

// Marks the pointers that some loop changes or copies.
static void find_changed(const Module *module, bool is_changed[MAX_POINTERS]) {
  size_t loop_start = SIZE_MAX;
  for (size_t address = module->code.count; address-- > 0;) {
    const Instruction *in = &module->code.items[address];
    if (closes_loop(in, address)) loop_start = MIN(loop_start, target_of(in));
    if (address < loop_start) continue;
    if (role_of(in, 0) == ROLE_SET) is_changed[in->a.pointer] = true;
    if (in->op == OP_ASSIGN) is_changed[in->b.pointer] = true;
  }
}

bool pins_choose(Machine *m) {
  if (m->module->traits & MODULE_HAS_TAPE) return false;
  bool is_changed[MAX_POINTERS] = {0};
  bool found = false;
  find_changed(m->module, is_changed);
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    const Block *block = m->state.pointers[i].block;
    if (m->engines.pins.held[i] || is_changed[i] || m->engines.pins.breaks[i] >= MOST_BREAKS)
      continue;
    m->engines.pins.held[i] =
        block == &m->reflection.counter
            ? m->state.pointers[i].position == 0
            : block && block->kind == BLOCK_HEAP && block->references == 1 && !block->deferred;
    found |= m->engines.pins.held[i];
  }
  return found;
}

void *fixed_address(const Machine *m, Operand operand) {
  if (operand.kind == OPERAND_REGISTER) return &m->state.registers[operand.value];
  if (operand.kind != OPERAND_CELL || !m->engines.pins.held[operand.pointer]) return NULL;
  const Pointer *pointer = &m->state.pointers[operand.pointer];
  bool fits = pointer->block->kind == BLOCK_HEAP &&
              block_room(pointer->block, pointer->position) >= type_size(operand.type);
  return fits ? pointer->base + pointer->position : NULL;
}

static bool is_pinned_counter(const Machine *m, Operand operand) {
  return operand.kind == OPERAND_CELL && m->engines.pins.held[operand.pointer] &&
         m->state.pointers[operand.pointer].block == &m->reflection.counter &&
         !type_is_float(operand.type);
}

Instruction instruction_to_run(const Machine *m, size_t address) {
  Instruction in = m->module->code.items[address];
  if (!(m->module->traits & MODULE_REFLECTS)) return in;
  uint32_t counter = in.end - counter_lag(m->module, &in);
  for (unsigned i = 0; i < 3; i++)
    if (role_of(&in, i) == ROLE_IN && is_pinned_counter(m, in.operands[i]) && counter <= INT32_MAX)
      in.operands[i] = number_operand((int32_t)counter, in.operands[i].type);
  if (has_trait(&in, PURE) && role_of(&in, 0) == ROLE_OUT && (in.flags & ENDS_COMMAND) &&
      is_pinned_counter(m, in.a) && type_size(in.a.type) >= sizeof(uint32_t)) {
    in.a = register_operand(m->state.register_count - 1, in.a.type);
    in.flags |= THEN_LANDS;
  }
  return in;
}
