#include "vm/tier/variable.h"

// Returns are not steps, so code must leave now and then while a deep stack unwinds.
enum { MOST_RETURNS = 1 << 14 };

#define PLACE(lvalue) (*size = sizeof(__typeof__(lvalue)), (uint8_t *)&(lvalue))

uint8_t *variable_place(Machine *m, const Variable *variable, unsigned *size) {
  State *state = &m->state;
  uint32_t index = variable->index;
  *size = is_scalar(variable->kind) ? variable->size : sizeof(uint64_t);
  switch (variable->kind) {
  case VARIABLE_REGISTER: return (uint8_t *)&state->registers[index];
  case VARIABLE_CELL: return state->pointers[index].block->bytes + variable->position;
  case VARIABLE_BLOCK: return PLACE(state->pointers[index].block);
  case VARIABLE_POSITION: return PLACE(state->pointers[index].position);
  case VARIABLE_ORIGIN: return PLACE(state->pointers[index].origin);
  case VARIABLE_SIZE: return PLACE(state->pointers[index].block->size);
  case VARIABLE_REFERENCES: return PLACE(state->pointers[index].block->references);
  case VARIABLE_BINDINGS: return PLACE(state->bindings_made);
  case VARIABLE_CLOCK: return PLACE(m->engines.probe->clock);
  case VARIABLE_TAPE_LOW: return PLACE(state->tape.low);
  case VARIABLE_TAPE_HIGH: return PLACE(state->tape.high);
  case VARIABLE_TAPE_ORIGIN: return PLACE(state->tape.origin);
  case VARIABLE_HEAD: return PLACE(state->tape.head);
  default: return NULL;
  }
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
  unsigned size;
  if (is_of_stack(variable->kind)) return read_stack(&m->state, variable);
  const uint8_t *place = variable_place(m, variable, &size);
  uint64_t bits = load_bits(place, (unsigned)__builtin_ctz(size));
  if (variable->kind == VARIABLE_BLOCK && !bits) return address_bits(&m->state.null_block);
  return bits & UINT64_MAX << 8 * variable->ignored;
}

void variable_write(Machine *m, const Variable *variable, uint64_t value) {
  State *state = &m->state;
  unsigned size;
  uint8_t *place = variable_place(m, variable, &size);
  if (!is_of_stack(variable->kind))
    store_bits(place, (unsigned)__builtin_ctz(size), value);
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
