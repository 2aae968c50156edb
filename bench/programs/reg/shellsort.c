/* The twin of shellsort.reg. */
#include <stdio.h>

enum { COUNT = 1500000, FIRST_GAP = 797161, MULTIPLIER = 16807, MODULUS = 2147483647 };

int main(void) {
  static long numbers[COUNT];
  long random = 1;
  for (long i = 0; i < COUNT; i++) numbers[i] = random = random * MULTIPLIER % MODULUS;

  for (long gap = FIRST_GAP; gap > 0; gap /= 3) {
    for (long i = gap; i < COUNT; i++) {
      long sinking = numbers[i];
      long hole = i;
      for (; hole >= gap && numbers[hole - gap] > sinking; hole -= gap)
        numbers[hole] = numbers[hole - gap];
      numbers[hole] = sinking;
    }
  }

  long hash = 0;
  for (long i = 0; i < COUNT; i++) hash = (hash * MULTIPLIER + numbers[i]) % MODULUS;
  printf("%ld\n", hash);
  return 0;
}
