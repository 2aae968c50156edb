// Reaching the bytes of an operand, with every check made. A function here that returns false
// or NULL has faulted.
#pragma once

#include "vm/machine/machine.h"

// cell_address, just before up to `size` bytes are used there. Only then is the counter brought up
// to date, and a block given its deferred bytes; the machine stops if that fails.
static inline Address open_cell(Machine *m, Operand cell, uint64_t size) {
  Address address = cell_address(&m->state, cell);
  if (address.block && address.block->deferred &&
      block_room(address.block, address.position) < MAX(size, 1) &&
      !state_commit(&m->state, address.block))
    machine_out_of_memory(m);
  if (m->state.pointers[cell.pointer].block == &m->reflection.counter &&
      !m->reflection.counter_written) {
    const Instruction *instruction = current_instruction(m);
    m->reflection.counter_value = instruction->end - counter_lag(m->module, instruction);
  }
  return cell_address(&m->state, cell);
}

// Says why `size` bytes at the cell can't be used. Returns false.
bool fault_on_access(Machine *m, Operand cell, uint64_t size, bool writing);

static inline uint8_t *access_bytes(Machine *m, Operand cell, uint64_t size, bool writing) {
  Address address = open_cell(m, cell, size);
  uint64_t room = block_room(address.block, address.position);
  if (room >= size && room > 0) return address.block->bytes + address.position;
  fault_on_access(m, cell, size, writing);
  return NULL;
}

// The string at a cell ends at a NUL or with its block.
bool access_string(Machine *m, Operand cell, Span *string);
