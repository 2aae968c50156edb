/* Clamps copies of an array of 16-bit levels between random limits. The twin of clamp.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 3333, ROUNDS = 8000 };

static uint16_t levels[COUNT], copy[COUNT];

static uint16_t below(long bound) {
  static long state = 606;
  state = state * 48271 % 2147483647;
  return (uint16_t)(state % bound);
}

static void clamp(uint16_t low, uint16_t high) {
  for (int i = 0; i < COUNT; i++) {
    if (copy[i] < low)
      copy[i] = low;
    else if (copy[i] > high)
      copy[i] = high;
  }
}

int main(void) {
  for (int i = 0; i < COUNT; i++) levels[i] = below(30000);
  long sum = 0;
  for (int round = 0; round < ROUNDS; round++) {
    uint16_t low = below(8000);
    uint16_t high = (uint16_t)(below(8000) + 22000);
    for (int i = 0; i < COUNT; i++) copy[i] = levels[i];
    clamp(low, high);
    sum += copy[below(COUNT)];
  }
  printf("%ld\n", sum);
  return 0;
}
