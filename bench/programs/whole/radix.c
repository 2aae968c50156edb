/* Radix sort of random 32-bit keys, a byte at a time. The twin of radix.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 100000, ROUNDS = 80, SAMPLES = 1030, STRIDE = 97 };

static uint32_t first[COUNT], second[COUNT];
static uint32_t *from = first, *to = second;

static void fill(void) {
  static uint32_t state = 7;
  for (int i = 0; i < COUNT; i++) from[i] = state = state * 1664525U + 1013904223U;
}

static void pass(int shift) {
  uint32_t places[256] = {0};
  for (int i = 0; i < COUNT; i++) places[from[i] >> shift & 255]++;
  uint32_t place = 0;
  for (int digit = 0; digit < 256; digit++) {
    uint32_t count = places[digit];
    places[digit] = place;
    place += count;
  }
  for (int i = 0; i < COUNT; i++) to[places[from[i] >> shift & 255]++] = from[i];
  uint32_t *old = from;
  from = to;
  to = old;
}

static long digest(long hash) {
  for (int i = 0; i < SAMPLES; i++) hash = (hash * 131 + from[i * STRIDE]) % 1000000007;
  return hash;
}

int main(void) {
  long hash = 0;
  for (int round = 0; round < ROUNDS; round++) {
    fill();
    for (int shift = 0; shift < 32; shift += 8) pass(shift);
    hash = digest(hash);
  }
  printf("%ld\n", hash);
  return 0;
}
