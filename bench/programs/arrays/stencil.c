/* A three-point stencil that spreads heat along a rod of 32-bit cells. The twin of stencil.reg. */
#include <stdint.h>
#include <stdio.h>

enum { CELLS = 4001, ROUNDS = 11000 };

static int32_t rod[CELLS], spare[CELLS];

static int32_t next_random(void) {
  static int64_t state = 451;
  state = state * 48271 % 2147483647;
  return (int32_t)state;
}

static int32_t random_heat(void) {
  return next_random() % 1000000;
}

static void spread(const int32_t *from, int32_t *to) {
  for (int i = 1; i < CELLS - 1; i++) to[i] = (from[i - 1] + 2 * from[i] + from[i + 1]) >> 2;
}

int main(void) {
  for (int i = 1; i < CELLS - 1; i++) rod[i] = random_heat();
  for (int round = 0; round < ROUNDS; round++) {
    int cell = next_random() % (CELLS - 2) + 1;
    rod[cell] = random_heat();
    spread(rod, spare);
    spread(spare, rod);
  }
  int32_t hash = 0;
  for (int i = 0; i < CELLS; i++) hash = (hash * 31 + rod[i]) % 9999991;
  printf("%d\n", hash);
  return 0;
}
