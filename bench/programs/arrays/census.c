/* Counts the bytes of an array that lie above random limits. The twin of census.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 5003, ROUNDS = 24000 };

static uint8_t bytes[COUNT];

static uint8_t random_byte(void) {
  static long state = 1999;
  state = state * 48271 % 2147483647;
  return (uint8_t)(state & 255);
}

static long count_above(uint8_t limit) {
  long count = 0;
  for (int i = 0; i < COUNT; i++)
    if (bytes[i] > limit) count++;
  return count;
}

int main(void) {
  for (int i = 0; i < COUNT; i++) bytes[i] = random_byte();
  long total = 0;
  for (int round = 0; round < ROUNDS; round++) total += count_above(random_byte());
  printf("%ld\n", total);
  return 0;
}
