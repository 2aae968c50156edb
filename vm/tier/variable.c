#include "vm/tier/variable.h"

// Returns are not steps, so code must leave now and then while a deep stack unwinds.
enum { MOST_RETURNS = 1 << 14 };

static uint8_t *bytes_of(Machine *m, const Variable *variable) {
  if (variable->kind == VARIABLE_REGISTER) return (uint8_t *)&m->state.registers[variable->index];
  return m->state.pointers[variable->index].block->bytes + variable->position;
}

static uint64_t read_stack(const State *state, const Variable *variable) {
  const IndexVector *frames = &state->frames;
  if (variable->index == STACK_SAVED)
    return variable->kind == VARIABLE_FLOOR ? address_bits(state->saved.items)
           : variable->kind == VARIABLE_TOP ? state->saved.count * sizeof(uint64_t)
                                            : state->saved.capacity * sizeof(uint64_t);
  size_t count = frames->count;
  if (variable->kind == VARIABLE_FLOOR) count -= MIN(count, MOST_RETURNS);
  if (variable->kind == VARIABLE_CEILING)
    count = MIN(frames->capacity, MAX_CALL_DEPTH) - (size_t)2 * MOST_INLINED_CALLS;
  return address_bits(frames->items) + count * sizeof *frames->items;
}

uint64_t variable_read(Machine *m, const Variable *variable) {
  const Pointer *pointers = m->state.pointers;
  switch (variable->kind) {
  case VARIABLE_REGISTER:
  case VARIABLE_CELL:
    return load_bits(bytes_of(m, variable), (unsigned)__builtin_ctz(variable->size)) &
           UINT64_MAX << 8 * variable->ignored;
  case VARIABLE_BLOCK: return address_bits(block_or_null_block(m, pointers[variable->index].block));
  case VARIABLE_POSITION: return pointers[variable->index].position;
  case VARIABLE_ORIGIN: return pointers[variable->index].origin;
  case VARIABLE_SIZE: return pointers[variable->index].block->size;
  case VARIABLE_BINDINGS: return m->state.bindings_made;
  case VARIABLE_CLOCK: return m->engines.probe->clock;
  case VARIABLE_TAPE_LOW: return address_bits(m->state.tape.low);
  case VARIABLE_TAPE_HIGH: return address_bits(m->state.tape.high);
  case VARIABLE_TAPE_ORIGIN: return address_bits(m->state.tape.origin);
  case VARIABLE_HEAD: return address_bits(m->state.tape.head);
  default: return read_stack(&m->state, variable);
  }
}

void variable_write(Machine *m, const Variable *variable, uint64_t value) {
  State *state = &m->state;
  if (is_scalar(variable->kind))
    store_bits(bytes_of(m, variable), (unsigned)__builtin_ctz(variable->size), value);
  else if (variable->kind == VARIABLE_POSITION)
    state->pointers[variable->index].position = value;
  else if (variable->kind == VARIABLE_ORIGIN)
    state->pointers[variable->index].origin = value;
  else if (variable->kind == VARIABLE_CLOCK)
    m->engines.probe->clock = value;
  else if (variable->index == STACK_SAVED)
    state->saved.count = (size_t)value / sizeof(uint64_t);
  else
    state->frames.count = (size_t)(value - address_bits(state->frames.items)) / sizeof(uint32_t);
}

void settle_blocks(Machine *m, PendingBlock *pending, size_t count) {
  // No reference goes before all have come, since one pointer may be taking over from another.
  for (size_t i = 0; i < count; i++) {
    Block *block = bits_address(pending[i].block);
    if (block->kind != BLOCK_NULL && block != m->state.pointers[pending[i].pointer].block)
      block->references++;
  }
  for (size_t i = 0; i < count; i++) {
    Block *block = bits_address(pending[i].block);
    Block **held = &m->state.pointers[pending[i].pointer].block;
    if (block == *held) continue;
    block_release(&m->limits.budget, *held);
    *held = block->kind == BLOCK_NULL ? NULL : block;
  }
}
