/* The twin of insertion.face. */
#include <stdio.h>

enum { COUNT = 30000, MULTIPLIER = 16807, MODULUS = 2147483647 };

int main(void) {
  static long numbers[COUNT + 1];
  long random = 1;
  for (int i = 1; i <= COUNT; i++) numbers[i] = random = random * MULTIPLIER % MODULUS;

  for (int i = 1; i <= COUNT; i++) {
    long sinking = numbers[i];
    long *hole = &numbers[i];
    for (; hole[-1] > sinking; hole--) *hole = hole[-1];
    *hole = sinking;
  }

  long hash = 0;
  for (int i = 1; i <= COUNT; i++) hash = (hash * MULTIPLIER + numbers[i]) % MODULUS;
  printf("%ld\n", hash);
  return 0;
}
