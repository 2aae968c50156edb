// What both forms of pages.h do with plain memory.
#pragma once

#include "runtime/common.h"

#include <stdlib.h>
#include <string.h>

static inline void *extend_on_heap(void *start, size_t size, size_t new_size) {
  uint8_t *larger = realloc(start, new_size);
  if (larger) memset(larger + size, 0, new_size - size);
  return larger;
}

static inline bool is_all_zero(const uint8_t *bytes, size_t size) {
  return bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0;
}
