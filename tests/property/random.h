// Random numbers that are the same for a seed on every host.
#ifndef PROPERTY_RANDOM_H
#define PROPERTY_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint64_t state; // starts as the seed
} Random;

// Both ends are included. The sequence is SplitMix64.
static inline int random_between(Random *random, int least, int most) {
  uint64_t bits = random->state += 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return least + (int)((bits ^ bits >> 31) % (uint64_t)(most - least + 1));
}

static inline bool one_in(Random *random, int cases) {
  return random_between(random, 1, cases) == 1;
}

#endif
