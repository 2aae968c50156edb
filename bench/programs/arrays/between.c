/* Counts the shorts of an array that lie between random bounds. The twin of between.face. */
#include <stdio.h>

enum { COUNT = 5001, RANGE = 10000, PASSES = 10000, MULTIPLIER = 1111, MODULUS = 1000003 };

static short next_random(void) {
  static int seed = 1;
  seed = seed * MULTIPLIER % MODULUS;
  return (short)(seed % RANGE);
}

int main(void) {
  static short numbers[COUNT];
  for (int i = 0; i < COUNT; i++) numbers[i] = next_random();

  int total = 0;
  for (int pass = 0; pass < PASSES; pass++) {
    short low = next_random();
    short high = (short)(low + next_random());
    short count = 0;
    for (int i = 0; i < COUNT; i++)
      count = (short)(count + ((numbers[i] > low) & (numbers[i] < high)));
    total += count;
  }
  printf("%d\n", total);
  return 0;
}
