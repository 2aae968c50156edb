// Reaching the bytes behind an operand, with every check made. A function here that returns false
// or NULL has faulted.
#pragma once

#include "vm/machine.h"

// A place in a block, which may lie outside it.
typedef struct {
  Block *block;
  uint64_t position;
} Place;

// For a cell that is not on the tape.
static inline Place place_of(const Machine *m, Operand cell) {
  const Pointer *pointer = &m->pointers[cell.pointer];
  return (Place){pointer->block,
                 cell.kind == OPERAND_INDEXED ? m->registers[cell.value] : pointer->position};
}

void commit_block(Machine *m, Block *block);

// The same, just before up to `size` bytes are used there. Only then is the counter brought up to
// date, and a block given its deferred bytes; the machine stops if that fails.
static inline Place open_place(Machine *m, Operand cell, uint64_t size) {
  Place place = place_of(m, cell);
  if (place.block && place.block->deferred &&
      block_room(place.block, place.position) < MAX(size, 1))
    commit_block(m, place.block);
  if (m->pointers[cell.pointer].block == &m->counter && !m->counter_written) {
    const Instruction *instruction = current_instruction(m);
    m->counter_value = instruction->end - counter_lag(m->module, instruction);
  }
  return place_of(m, cell);
}

// Says why `size` bytes at the cell can't be used. Returns false.
bool fault_on_access(Machine *m, Operand cell, uint64_t size, bool writing);

static inline uint8_t *access_bytes(Machine *m, Operand cell, uint64_t size, bool writing) {
  Place place = open_place(m, cell, size);
  uint64_t room = block_room(place.block, place.position);
  if (room >= size && room > 0) return place.block->bytes + place.position;
  fault_on_access(m, cell, size, writing);
  return NULL;
}

// The string at a cell ends at a NUL or with its block.
bool access_string(Machine *m, Operand cell, Span *string);

void notice_reflected_write(Machine *m, const Block *block, uint64_t position, uint64_t size);

// Call it after each write to a block.
static inline void notice_write(Machine *m, Place place, uint64_t size) {
  if (place.block->kind >= BLOCK_IMAGE)
    notice_reflected_write(m, place.block, place.position, size);
}

// Call it before a pointer changes, or another comes to share its block.
static inline void unpin(Machine *m, uint8_t pointer) {
  if (!m->pins.held[pointer]) return;
  m->pins.held[pointer] = false;
  m->pins.breaks[pointer]++;
  m->pins.broken = true;
  machine_yield(m);
}
