// Blocks of memory and pointers into them. Sizes, origins and reference counts live here, where no
// program can read or forge them.
#pragma once

#include "runtime/pool.h"

typedef enum {
  BLOCK_HEAP, // freed with its last reference; its bytes follow it
  BLOCK_STRINGS,
  // A write to either of these can change what runs next.
  BLOCK_IMAGE,
  BLOCK_COUNTER,
  // These have no bytes.
  BLOCK_STREAM,
  BLOCK_POINTERS,
  BLOCK_ARGUMENTS,
  BLOCK_NULL, // what optimized code has in place of NULL
} BlockKind;

typedef struct {
  uint8_t *bytes;
  uint64_t size;
  uint64_t readable,
      writable;      // the size, or 0 if that kind of access needs more than a range check
  uint64_t deferred; // how many more bytes it has in the program's eyes, which block_commit adds
  uint64_t stamp;    // for whoever compares many blocks, to note which it has seen
  uint32_t references;
  BlockKind kind;
} Block;

// All zeros is the null pointer.
typedef struct {
  uint64_t position; // in bytes from the block's start; it wraps, so "before" is very large
  uint64_t origin;
  Block *block;
} Pointer;

static inline void block_set_size(Block *block, uint64_t size) {
  block->size = size;
  block->readable = block->kind <= BLOCK_IMAGE ? size : 0;
  block->writable = block->kind < BLOCK_IMAGE ? size : 0;
}

// Small blocks that have been freed, for a hot loop that will want the same sizes again.
typedef struct Spares {
  Block *by_size[32];
} Spares;

void spares_free(Spares *spares);

// These return NULL if the budget or the host refuses. New bytes are zero.
// A large block starts with its first page only, because mapping the rest takes longer than many
// programs run. It is charged in full.
Block *block_new(Budget *budget, uint64_t size, bool may_defer);
// Each of these moves the block, and leaves it with nothing deferred.
Block *block_commit(Block *block);
Block *block_resize(Budget *budget, Block *block, uint64_t size);

void block_free(Budget *budget, Block *block);

// What glibc's malloc gives when asked for `size`.
static inline uint64_t padded_size(uint64_t size) {
  return size > PTRDIFF_MAX ? size : MAX(((size + 23) & ~UINT64_C(15)), 32) - 8;
}

static inline bool is_heap_or_null(const Block *block) {
  return !block || block->kind == BLOCK_HEAP;
}

static inline void block_retain(Block *block) {
  if (block) block->references++;
}

static inline void block_release(Budget *budget, Block *block) {
  if (block && --block->references == 0 && block->kind == BLOCK_HEAP) block_free(budget, block);
}

// Makes the pointer refer to a position in a block, or to none, with that position as its origin.
static inline void pointer_aim(Budget *budget, Pointer *pointer, Block *block, uint64_t position) {
  block_retain(block);
  block_release(budget, pointer->block);
  *pointer = (Pointer){position, position, block};
}

static inline void pointer_copy(Budget *budget, Pointer *to, const Pointer *from) {
  block_retain(from->block);
  block_release(budget, to->block);
  *to = *from;
}

// How many bytes the block has from a position on.
static inline uint64_t block_room(const Block *block, uint64_t position) {
  return block && block->kind < BLOCK_STREAM && position < block->size ? block->size - position : 0;
}
