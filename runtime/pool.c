#include "runtime/pool.h"

#include "runtime/system/pages.h"

#include <stdlib.h>
#include <string.h>

enum { WORK_PER_LOOK = 1 << 16, WORK_PER_CHUNK = 32, BYTES_PER_WORK = 4 };

typedef struct Chunk {
  struct Chunk *next;
  struct Chunk **link; // what points at this chunk
  _Alignas(max_align_t) size_t size;
} Chunk;

eso_status pool_try(Pool *pool, void (*work)(void *), void *context) {
  jmp_buf escape;
  jmp_buf *outer = pool->escape;
  pool->escape = &escape;
  if (setjmp(escape) == 0) work(context);
  pool->escape = outer;
  eso_status status = pool->status;
  pool->status = ESO_OK; // for an outer pool_try
  return status;
}

void pool_fail(Pool *pool, eso_status status) {
  while (pool->parent) pool = pool->parent;
  pool->status = status;
  longjmp(*pool->escape, 1);
}

void pool_check_limits(Pool *pool) {
  pool->next_check = pool->work + WORK_PER_LOOK;
  if (pool->most_work && pool->work > pool->most_work) pool_fail(pool, ESO_STEP_LIMIT);
  if (pool->budget && pool->budget->alarm && alarm_is_overdue(pool->budget->alarm))
    pool_fail(pool, ESO_TIME_LIMIT);
}

static size_t charge(Pool *pool, size_t count, size_t size, size_t paid) {
  uint64_t total;
  if (__builtin_mul_overflow(count, size, &total)) total = UINT64_MAX;
  total = MAX(total, total + sizeof(Chunk));
  if ((pool->budget && !budget_allows(pool->budget, total - paid)) || total > PTRDIFF_MAX)
    pool_fail(pool, ESO_NO_MEMORY);
  return (size_t)total;
}

static void *attach(Pool *pool, Chunk *chunk, size_t size) {
  *chunk = (Chunk){pool->chunks, &pool->chunks, size};
  if (chunk->next) chunk->next->link = &chunk->next;
  pool->chunks = chunk;
  pool->work += WORK_PER_CHUNK + size / BYTES_PER_WORK;
  if (pool->budget) budget_add(pool->budget, size);
  return chunk + 1;
}

static void detach(Pool *pool, Chunk *chunk) {
  *chunk->link = chunk->next;
  if (chunk->next) chunk->next->link = chunk->link;
  if (pool->budget) pool->budget->used -= chunk->size;
}

void *pool_alloc(Pool *pool, size_t count, size_t size) {
  size_t total = charge(pool, count, size, 0);
  Chunk *chunk = calloc(1, total);
  if (!chunk) pool_fail(pool, ESO_NO_MEMORY);
  return attach(pool, chunk, total);
}

void *pool_enlarge(Pool *pool, void *items, size_t count, size_t wanted, size_t size) {
  void *larger = pool_alloc(pool, wanted, size);
  if (count > 0) memcpy(larger, items, count * size);
  pool_release(pool, items);
  return larger;
}

void *pool_copy(Pool *pool, const void *bytes, size_t size) {
  void *copy = pool_alloc(pool, size + 1, 1);
  return size ? memcpy(copy, bytes, size) : copy;
}

void *pool_grow(Pool *pool, void *items, size_t *capacity, size_t wanted, size_t size) {
  size_t count = MAX(wanted, MAX(*capacity * 2, 16));
  Chunk *old = items ? (Chunk *)items - 1 : NULL;
  size_t total = charge(pool, count, size, old ? old->size : 0);
  if (old) detach(pool, old);
  Chunk *chunk = realloc(old, total);
  if (!chunk) {
    if (old) attach(pool, old, old->size);
    pool_fail(pool, ESO_NO_MEMORY);
  }
  *capacity = count;
  pages_expect(chunk, total);
  return attach(pool, chunk, total);
}

void pool_release(Pool *pool, void *memory) {
  if (!memory) return;
  Chunk *chunk = (Chunk *)memory - 1;
  detach(pool, chunk);
  free(chunk);
}

void pool_free(Pool *pool) {
  for (Chunk *chunk = pool->chunks, *next; chunk; chunk = next) {
    next = chunk->next;
    if (pool->budget) pool->budget->used -= chunk->size;
    free(chunk);
  }
  pool->chunks = NULL;
}

void append_bytes(Pool *pool, ByteVector *vector, const void *bytes, size_t size) {
  if (size == 0) return;
  RESERVE(pool, vector, size);
  memcpy(vector->items + vector->count, bytes, size);
  vector->count += size;
}

size_t count_below(const IndexVector *sorted, uint32_t index) {
  size_t low = 0;
  for (size_t high = sorted->count; low < high;) {
    size_t middle = (low + high) / 2;
    if (sorted->items[middle] < index)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}
