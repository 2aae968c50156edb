// The sequence of glibc's rand(), on any host: each number is the sum of two earlier ones.
#pragma once

#include "runtime/common.h"

enum { LONG_LAG = 31, SHORT_LAG = 3 };

typedef struct {
  uint32_t recent[LONG_LAG + 1]; // a ring, whose size is a power of 2
  uint32_t next;
} Generator;

void generator_seed(Generator *generator, uint32_t seed);

static inline uint32_t generator_draw(Generator *generator) {
  uint32_t *recent = generator->recent;
  uint32_t now = generator->next++;
  recent[now & LONG_LAG] =
      recent[(now - LONG_LAG) & LONG_LAG] + recent[(now - SHORT_LAG) & LONG_LAG];
  return recent[now & LONG_LAG] >> 1;
}
