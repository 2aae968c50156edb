#include "compiler/face/labels.h"

#include <string.h>

enum { LABEL_PAGE = 64, NAME_COUNT = 256 };

_Static_assert((uint64_t)2 * MAX_SOURCE_SIZE / LABEL_PAGE * NAME_COUNT <= BIT(6 * LABEL_LEVELS),
               "the last level must be one word");

static void set_bit(Labels *labels, size_t bit, bool is_set) {
  for (unsigned level = 0; level < LABEL_LEVELS; level++, bit /= 64) {
    (is_set ? bits_add : bits_remove)(labels->levels[level], bit);
    is_set = labels->levels[level][bit / 64] != 0;
  }
}

// Returns SIZE_MAX if no bit is set from this one on.
static size_t next_bit(const Labels *labels, size_t bit) {
  unsigned level = 0;
  uint64_t word;
  while (!(word = labels->levels[level][bit / 64] >> bit % 64)) {
    if (++level == LABEL_LEVELS) return SIZE_MAX;
    bit = bit / 64 + 1;
  }
  bit += (size_t)__builtin_ctzll(word);
  while (level-- > 0) bit = bit * 64 + (size_t)__builtin_ctzll(labels->levels[level][bit]);
  return bit;
}

static uint32_t next_in_page(Span image, uint8_t name, size_t from) {
  size_t end = MIN(from - from % LABEL_PAGE + LABEL_PAGE + 1, image.size);
  for (size_t i = from; i + 1 < end; i++)
    if (image.bytes[i] == ':' && image.bytes[i + 1] == name) return (uint32_t)i;
  return NONE;
}

void labels_open(Labels *labels, Span image, size_t capacity, Pool *pool) {
  labels->page_count = capacity / LABEL_PAGE + 1;
  size_t starts[LABEL_LEVELS + 1] = {0};
  for (size_t level = 0, bits = NAME_COUNT * labels->page_count; level < LABEL_LEVELS; level++) {
    bits = bits / 64 + 1;
    starts[level + 1] = starts[level] + bits;
  }
  uint64_t *words = pool_alloc(pool, starts[LABEL_LEVELS], sizeof *words);
  for (size_t level = 0; level < LABEL_LEVELS; level++)
    labels->levels[level] = words + starts[level];
  for (size_t i = 0; i + 1 < image.size; i++)
    if (image.bytes[i] == ':')
      set_bit(labels, image.bytes[i + 1] * labels->page_count + i / LABEL_PAGE, true);
}

void labels_close(Labels *labels, Pool *pool) {
  pool_release(pool, labels->levels[0]);
  *labels = (Labels){0};
}

void labels_update(Labels *labels, Span image, uint8_t name, size_t index) {
  set_bit(labels, name * labels->page_count + index / LABEL_PAGE,
          next_in_page(image, name, index - index % LABEL_PAGE) != NONE);
}

uint32_t labels_next(const Labels *labels, Span image, uint8_t name, size_t from) {
  size_t first = name * labels->page_count;
  for (size_t page = from / LABEL_PAGE;; page++) {
    page = next_bit(labels, first + page) - first;
    if (page >= labels->page_count) return NONE;
    uint32_t found = next_in_page(image, name, MAX(from, page * LABEL_PAGE));
    if (found != NONE) return found;
  }
}
