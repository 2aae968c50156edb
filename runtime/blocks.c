#include "runtime/blocks.h"

#include <stdlib.h>
#include <string.h>

// Below this, malloc's per-thread cache beats calloc, which skips it.
enum { SMALL_BLOCK = 1024 };
enum { LARGE_BLOCK = 1 << 20, FIRST_PAGE = 4096 };

static bool take(Budget *budget, uint64_t size) {
  return budget_allows(budget, size) && size < PTRDIFF_MAX / 2 && budget_take(budget, size);
}

static Block *allocate(uint64_t size) {
  Block *block =
      size < SMALL_BLOCK ? malloc(sizeof(Block) + size) : calloc(1, sizeof(Block) + size);
  if (!block) return NULL;
  *block = (Block){(uint8_t *)(block + 1), .kind = BLOCK_HEAP};
  block_set_size(block, size);
  if (size < SMALL_BLOCK) memset(block->bytes, 0, size);
  return block;
}

static Block **spare_for(const Budget *budget, uint64_t size) {
  Spares *spares = budget->spares;
  return spares && size / 8 < COUNT_OF(spares->by_size) ? &spares->by_size[size / 8] : NULL;
}

void spares_free(Spares *spares) {
  for (size_t i = 0; i < COUNT_OF(spares->by_size); i++) free(spares->by_size[i]);
  *spares = (Spares){0};
}

Block *block_new(Budget *budget, uint64_t size, bool may_defer) {
  uint64_t total = MAX(size, sizeof(Block) + size);
  if (!take(budget, total)) return NULL;
  Block **spare = spare_for(budget, size);
  Block *block = spare ? *spare : NULL;
  if (block && block->size == size) {
    *spare = NULL;
    memset(block->bytes, 0, size);
    return block;
  }
  block = allocate(may_defer && size >= LARGE_BLOCK ? FIRST_PAGE : size);
  if (block)
    block->deferred = size - block->size;
  else
    budget->used -= total;
  return block;
}

Block *block_commit(Block *block) {
  Block *whole = allocate(block->size + block->deferred);
  if (!whole) return NULL;
  memcpy(whole->bytes, block->bytes, block->size);
  whole->references = block->references;
  free(block);
  return whole;
}

Block *block_resize(Budget *budget, Block *block, uint64_t size) {
  uint64_t old_size = block->size + block->deferred;
  uint64_t kept = MIN(size, block->size);
  uint64_t growth = size - MIN(size, old_size);
  if (!take(budget, growth)) return NULL;
  block = realloc(block, sizeof(Block) + size);
  budget->used -= growth;
  if (!block) return NULL;
  budget_add(budget, size - old_size);
  block->bytes = (uint8_t *)(block + 1);
  block_set_size(block, size);
  block->deferred = 0;
  memset(block->bytes + kept, 0, size - kept);
  return block;
}

void block_free(Budget *budget, Block *block) {
  budget->used -= sizeof(Block) + block->size + block->deferred;
  Block **spare = spare_for(budget, block->size);
  Block *dropped = spare ? *spare : block;
  if (spare) *spare = block;
  if (dropped) free(dropped);
}
