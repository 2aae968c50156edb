#include "runtime/library/random.h"

enum { MULTIPLIER = 16807, DISCARDED = 10 * LONG_LAG };

void generator_seed(Generator *generator, uint32_t seed) {
  int64_t number = seed ? (int32_t)seed : 1;
  for (unsigned i = 0; i < LONG_LAG; i++) {
    generator->recent[(i + LONG_LAG - SHORT_LAG) % LONG_LAG] = (uint32_t)number;
    number = (number * MULTIPLIER % INT32_MAX + INT32_MAX) % INT32_MAX;
  }
  generator->next = LONG_LAG;
  for (unsigned i = 0; i < DISCARDED; i++) generator_draw(generator);
}
