// Blocks of memory and pointers into them. Sizes, origins and reference counts live here, where no
// program can read or forge them.
#pragma once

#include "runtime/pool.h"

typedef enum {
  BLOCK_HEAP, // freed with its last reference
  BLOCK_STRINGS,
  // A write to either of these can change what runs next.
  BLOCK_IMAGE,
  BLOCK_COUNTER,
  // These have no bytes.
  BLOCK_STREAM,
  BLOCK_POINTERS,
  BLOCK_ARGUMENTS,
} BlockKind;

typedef struct {
  uint8_t *bytes;
  uint64_t size;
  uint64_t deferred; // how many more bytes it has in the program's eyes, which block_commit adds
  uint32_t references;
  BlockKind kind;
} Block;

// All zeros is the null pointer.
typedef struct {
  uint64_t position; // in bytes from the block's start; it wraps, so "before" is very large
  uint64_t origin;
  // The rest is the same in all pointers to one block.
  Block *block;
  uint8_t *base;
  // For accesses of 1, 2, 4 and 8 bytes, the positions below which one needs no further thought.
  uint64_t readable[4];
  uint64_t writable[4];
} Pointer;

// These return NULL if the budget or the host refuses. New bytes are zero.
// A large block starts with its first page only, because mapping the rest takes longer than many
// programs run. It is charged in full.
Block *block_new(Budget *budget, uint64_t size, bool may_defer);
// Each of these moves the block, and leaves it with nothing deferred.
Block *block_commit(Block *block);
Block *block_resize(Budget *budget, Block *block, uint64_t size);

// What glibc's malloc gives when asked for `size`.
uint64_t padded_size(uint64_t size);

// Makes the pointer refer to a position in a block, or to none, with that position as its origin.
void pointer_aim(Budget *budget, Pointer *pointer, Block *block, uint64_t position);
// pointer_assign, for pointers to different blocks.
void pointer_copy(Budget *budget, Pointer *pointer, const Pointer *other);
// Call it after the pointer's block has moved or changed its size.
void pointer_refresh(Pointer *pointer);

static inline void pointer_assign(Budget *budget, Pointer *pointer, const Pointer *other) {
  if (UNLIKELY(pointer->block != other->block)) pointer_copy(budget, pointer, other);
  pointer->position = other->position;
  pointer->origin = other->origin;
}

// How many bytes the block has from a position on.
static inline uint64_t block_room(const Block *block, uint64_t position) {
  return block && block->kind < BLOCK_STREAM && position < block->size ? block->size - position : 0;
}
