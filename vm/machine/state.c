#include "vm/machine/state.h"

#include <stdlib.h>

void state_open(State *state) {
  memset(state, 0, offsetof(State, pointers));
  for (size_t i = 0; i < COUNT_OF(state->stream_blocks); i++)
    state->stream_blocks[i].kind = BLOCK_STREAM;
  state->pointers_block.kind = BLOCK_POINTERS;
  state->null_block.kind = BLOCK_NULL;
  state->arguments.strings.kind = BLOCK_STRINGS;
  state->arguments.table.kind = BLOCK_ARGUMENTS;
}

void state_close(State *state, Budget *budget) {
  for (uint32_t i = 0; i < state->pointer_count; i++)
    if (state->pointers[i].block) pointer_aim(budget, &state->pointers[i], NULL, 0);
  tape_free(&state->tape);
  free(state->arguments.offsets);
}

bool state_set_arguments(State *state, size_t count, const char *const *arguments) {
  size_t size = 0;
  for (size_t i = 0; i < count; i++) size += strlen(arguments[i]) + 1;
  uint64_t *offsets = malloc(count * sizeof *offsets + size + 1);
  if (!offsets) return false;
  char *strings = (char *)(offsets + count);
  for (size_t i = 0, offset = 0; i < count; i++) {
    offsets[i] = offset;
    offset = (size_t)(stpcpy(strings + offset, arguments[i]) + 1 - strings);
  }
  free(state->arguments.offsets);
  state->arguments.offsets = offsets;
  state->arguments.count = count;
  state->arguments.strings.bytes = (uint8_t *)strings;
  block_set_size(&state->arguments.strings, size);
  return true;
}

void state_extend(State *state, const Module *module, Pool *pool) {
  if (state->register_capacity < module->register_count) {
    uint32_t capacity = MAX(module->register_count, 2 * state->register_capacity);
    state->registers =
        pool_enlarge(pool, state->registers, state->register_count, capacity, sizeof(uint64_t));
    state->register_capacity = capacity;
  }
  state->register_count = MAX(state->register_count, module->register_count);
  if (state->pointer_count < module->pointer_count) {
    memset(&state->pointers[state->pointer_count], 0,
           (module->pointer_count - state->pointer_count) * sizeof(Pointer));
    state->pointer_count = module->pointer_count;
  }
}

bool state_commit(State *state, Block *block) {
  bool refers[MAX_POINTERS] = {0};
  for (uint32_t i = 0; i < state->pointer_count; i++) refers[i] = state->pointers[i].block == block;
  Block *whole = block_commit(block);
  for (uint32_t i = 0; whole && i < state->pointer_count; i++)
    if (refers[i]) state->pointers[i].block = whole;
  return whole;
}
