// Memory for work that succeeds or fails as a whole, such as compiling or loading.
//
// A pool owns its allocations and frees them together. When one can't be made, control returns to
// the innermost pool_try, so the code in between neither checks for NULL nor cleans up.
#pragma once

#include "runtime/budget.h"

#include <setjmp.h>

typedef struct Pool {
  struct Chunk *chunks;
  Budget *budget;      // charged for each allocation, unless NULL
  struct Pool *parent; // if set, failures go to the parent's pool_try
  jmp_buf *escape;
  eso_status status;
  uint64_t work, next_check; // see pool_spend
  uint64_t most_work;        // or 0 for any amount
} Pool;

// Calls work(context). Returns ESO_OK, ESO_NO_MEMORY, or the status given to pool_fail.
eso_status pool_try(Pool *pool, void (*work)(void *), void *context);
_Noreturn void pool_fail(Pool *pool, eso_status status);

// Fails with ESO_TIME_LIMIT if the budget's deadline has passed, and with ESO_STEP_LIMIT if the
// work is more than it may be.
void pool_check_limits(Pool *pool);

// Counts work, whose unit is about a nanosecond, and checks the limits now and then. Allocating
// counts by itself.
static inline void pool_spend(Pool *pool, uint64_t work) {
  if (UNLIKELY((pool->work += work) > pool->next_check)) pool_check_limits(pool);
}

// The same for one pass of a loop whose passes are short.
static inline void pool_tick(Pool *pool) {
  pool_spend(pool, 16);
}

// Returns zeroed memory.
void *pool_alloc(Pool *pool, size_t count, size_t size);
// Moves `count` items to a zeroed array of `wanted`.
void *pool_enlarge(Pool *pool, void *items, size_t count, size_t wanted, size_t size);
// Returns a copy that is followed by a NUL.
void *pool_copy(Pool *pool, const void *bytes, size_t size);
void pool_release(Pool *pool, void *memory);
// Frees everything. The pool can be used again.
void pool_free(Pool *pool);

// A growing array. It starts zeroed.
#define VECTOR(type) \
  struct {           \
    type *items;     \
    size_t count;    \
    size_t capacity; \
  }

typedef VECTOR(uint8_t) ByteVector;
typedef VECTOR(uint32_t) IndexVector;

void *pool_grow(Pool *pool, void *items, size_t *capacity, size_t wanted, size_t size);

#define RESERVE(pool, vector, extra)                                                            \
  (UNLIKELY((vector)->count + (extra) > (vector)->capacity)                                     \
       ? (void)((vector)->items =                                                               \
                    pool_grow(pool, (vector)->items, &(vector)->capacity,                       \
                              (vector)->count + (extra), sizeof(__typeof__(*(vector)->items)))) \
       : (void)0)

#define PUSH(pool, vector, ...)                        \
  do {                                                 \
    __typeof__(*(vector)->items) pushed = __VA_ARGS__; \
    RESERVE(pool, vector, 1);                          \
    (vector)->items[(vector)->count++] = pushed;       \
  } while (0)

// An empty vector has no items to point into, so a loop can't compare with their end.
#define EACH_ITEM(item, vector)                              \
  for (__typeof__(*(vector)->items) *item = (vector)->items; \
       item && item < (vector)->items + (vector)->count; item++)

#define LAST(vector) ((vector)->items[(vector)->count - 1])
#define POP(vector) ((vector)->items[--(vector)->count])

void append_bytes(Pool *pool, ByteVector *vector, const void *bytes, size_t size);

// How many of the sorted indices are less than `index`.
size_t count_below(const IndexVector *sorted, uint32_t index);
