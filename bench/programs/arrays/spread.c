/* The minimum and maximum of an array of ints that keeps changing. The twin of extremes.face. */
#include <stdio.h>

enum { COUNT = 2999, PASSES = 15000, MULTIPLIER = 1111, MODULUS = 1000003 };

int main(void) {
  static int numbers[COUNT];
  int random = 1;
  for (int i = 0; i < COUNT; i++) numbers[i] = random = random * MULTIPLIER % MODULUS;

  int hash = 0;
  for (int pass = 0; pass < PASSES; pass++) {
    int lowest = numbers[0];
    int highest = numbers[0];
    for (int i = 1; i < COUNT; i++) {
      lowest = numbers[i] < lowest ? numbers[i] : lowest;
      highest = numbers[i] > highest ? numbers[i] : highest;
    }
    hash = (hash * MULTIPLIER + highest - lowest) % MODULUS;
    numbers[pass % COUNT] = random = random * MULTIPLIER % MODULUS;
  }
  printf("%d\n", hash);
  return 0;
}
