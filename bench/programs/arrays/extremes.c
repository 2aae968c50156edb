/* The least and the greatest of an array of signed 64-bit numbers. The twin of extremes.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 2503, ROUNDS = 20000 };

static int64_t numbers[COUNT];

static int64_t next_random(void) {
  static int64_t seed = 314;
  seed = seed * 48271 % 2147483647;
  return seed - 1073741824;
}

static int64_t range(void) {
  int64_t least = numbers[0];
  int64_t greatest = numbers[0];
  for (int i = 1; i < COUNT; i++) {
    if (numbers[i] < least) least = numbers[i];
    if (numbers[i] > greatest) greatest = numbers[i];
  }
  return greatest - least;
}

int main(void) {
  for (int i = 0; i < COUNT; i++) numbers[i] = next_random();
  long total = 0;
  for (int round = 0; round < ROUNDS; round++) {
    numbers[round % COUNT] = next_random();
    total += range();
  }
  printf("%ld\n", total);
  return 0;
}
