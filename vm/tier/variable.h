// A piece of the machine's state that optimized code holds as a value. The code reads it on entry,
// and writes it back when it leaves.
#pragma once

#include "vm/machine/machine.h"

#define VARIABLE_KINDS(X)                                                                  \
  X(REGISTER, "r")  /* the low bytes of register `index` */                                \
  X(CELL, "cell")   /* the bytes at `position` in the block of pointer `index` */          \
  X(BLOCK, "block") /* the three parts of pointer `index` */                               \
  X(POSITION, "position")                                                                  \
  X(ORIGIN, "origin")                                                                      \
  X(SIZE, "size") /* of its block */                                                       \
  X(REFERENCES, "references")                                                              \
  X(TOP, "top")     /* addresses in Stack `index`: its first free item, */                 \
  X(FLOOR, "floor") /* and how far it may shrink and grow */                               \
  X(CEILING, "ceiling")                                                                    \
  X(BINDINGS, "bindings") /* how often the table has changed */                            \
  X(TAPE_LOW, "low")      /* the tape's addresses */                                       \
  X(TAPE_HIGH, "high")                                                                     \
  X(TAPE_ORIGIN, "cell0")                                                                  \
  X(CLOCK, "clock") /* of the probe */                                                     \
  X(LINK, "code")   /* of the superblock at address `index`, which only its chain knows */ \
  X(HEAD, "head")   /* of the tape; it has a place of its own in each engine */

typedef enum {
#define X(kind, name) VARIABLE_##kind,
  VARIABLE_KINDS(X)
#undef X
      VARIABLE_KIND_COUNT
} VariableKind;

static inline bool is_scalar(VariableKind kind) {
  return kind == VARIABLE_REGISTER || kind == VARIABLE_CELL;
}

static inline bool is_of_pointer(VariableKind kind) {
  return kind == VARIABLE_BLOCK || kind == VARIABLE_POSITION || kind == VARIABLE_ORIGIN ||
         kind == VARIABLE_SIZE || kind == VARIABLE_REFERENCES;
}

static inline bool is_of_stack(VariableKind kind) {
  return kind == VARIABLE_TOP || kind == VARIABLE_FLOOR || kind == VARIABLE_CEILING;
}

// Of the stack of saved values the floor is an address, and the others are offsets from it.
typedef enum { STACK_FRAMES, STACK_SAVED } Stack;

// How many calls optimized code may be inside without having pushed their frames.
enum { MOST_INLINED_CALLS = 12 };

typedef struct {
  VariableKind kind;
  uint8_t size;    // of a register or a cell, in bytes
  uint8_t ignored; // how many of its low bytes are another variable, and read as 0 in this one
  uint32_t index;
  uint64_t position;
} Variable;

// Where the machine keeps it, or NULL if it has to be worked out. A null block is NULL there.
uint8_t *variable_place(Machine *m, const Variable *variable, unsigned *size);
uint64_t variable_read(Machine *m, const Variable *variable);
// Not for a block, which goes through settle_blocks.
void variable_write(Machine *m, const Variable *variable, uint64_t value);

typedef enum { FIELD_BYTES, FIELD_READABLE, FIELD_WRITABLE, BLOCK_FIELD_COUNT } BlockField;

static inline uint64_t block_field(const Block *block, BlockField field) {
  return field == FIELD_BYTES      ? (uintptr_t)block->bytes
         : field == FIELD_READABLE ? block->readable
                                   : block->writable;
}

// The block that a pointer is to have. A chain keeps these in the slots of its frame.
typedef struct {
  _Alignas(8) uint64_t block; // its address
  uint32_t pointer;
} PendingBlock;

// Optimized code copies pointers without counting references. This catches up.
void settle_blocks(Machine *m, PendingBlock *pending, size_t count);

static inline uint64_t address_bits(const void *address) {
  return (uintptr_t)address;
}

static inline void *bits_address(uint64_t bits) {
  return (void *)(uintptr_t)bits; // NOLINT(performance-no-int-to-ptr)
}

static inline Block *block_or_null_block(Machine *m, Block *block) {
  return block ? block : &m->state.null_block;
}
