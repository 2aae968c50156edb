/* The elementwise map a[i] = b[i] * k + c[i] over 32-bit numbers. The twin of scale.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 3001, ROUNDS = 30000 };

static uint32_t first[COUNT], second[COUNT], offsets[COUNT];

static void fill(uint32_t *array) {
  static uint32_t state = 11;
  for (int i = 0; i < COUNT; i++) array[i] = state = state * 1664525U + 1013904223U;
}

static void map(uint32_t *a, const uint32_t *b, uint32_t k, const uint32_t *c) {
  for (int i = 0; i < COUNT; i++) a[i] = b[i] * k + c[i];
}

int main(void) {
  uint32_t *a = first;
  uint32_t *b = second;
  fill(b);
  fill(offsets);
  for (uint32_t round = 0; round < ROUNDS; round++) {
    map(a, b, 2 * round + 1, offsets);
    uint32_t *old = b;
    b = a;
    a = old;
  }
  uint32_t hash = 0;
  for (int i = 0; i < COUNT; i++) hash = hash * 31 + b[i];
  printf("%u\n", hash);
  return 0;
}
