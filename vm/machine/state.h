// The program's own state: all that its instructions read and write, apart from its text.
#pragma once

#include "runtime/blocks.h"
#include "runtime/bytecode/module.h"
#include "runtime/library/conversion.h"
#include "runtime/library/random.h"
#include "runtime/map.h"
#include "runtime/tape.h"

// What a pointer counts as, in an array of them.
enum { POINTER_SIZE = 8 };

// The argument strings, back to back, and the offset of each.
typedef struct {
  Block strings;
  Block table;
  uint64_t *offsets;
  size_t count;
} Arguments;

typedef struct {
  uint32_t pc;
  uint32_t register_count, register_capacity;
  uint32_t pointer_count;
  uint64_t *registers;
  Tape tape;
  IndexVector frames;     // return addresses
  VECTOR(uint64_t) saved; // the stack of `save` and `restore`
  Map table;              // of `bind` and `lookup`
  uint64_t bindings_made;

  Arguments arguments;
  Block stream_blocks[BUILTIN_ERRORS + 1];
  Block pointers_block;
  Block null_block;

  VECTOR(Argument) passed; // to the next `format` or `unformat`
  ByteVector text;
  Generator *random; // once it is used

  Pointer pointers[MAX_POINTERS]; // last, since only those in use are ever touched
} State;

void state_open(State *state);
void state_close(State *state, Budget *budget);
bool state_set_arguments(State *state, size_t count, const char *const *arguments);

// Adds the registers and pointers that the module needs and the state lacks.
void state_extend(State *state, const Module *module, Pool *pool);

// Gives a block its deferred bytes, which moves it. Returns false if memory runs out.
bool state_commit(State *state, Block *block);

// A position in a block, which may lie outside it.
typedef struct {
  Block *block;
  uint64_t position;
} Address;

// For a cell that is not on the tape.
static inline Address cell_address(const State *state, Operand cell) {
  const Pointer *pointer = &state->pointers[cell.pointer];
  return (Address){pointer->block,
                   cell.kind == OPERAND_INDEXED ? state->registers[cell.value] : pointer->position};
}

// The number of a cell on the tape, counted from the origin.
static inline int64_t cell_number(const Tape *tape, Operand cell) {
  return (tape->head - tape->origin) / (int64_t)type_size(cell.type) + cell.value;
}
