/* The twin of ring.reg. */
#include <stdio.h>

enum { SIZE = 8, STEPS = 30000000, MODULUS = 1000003 };

int main(void) {
  long ring[SIZE] = {0};
  for (long step = 0; step < STEPS; step++) {
    long own = ring[step & (SIZE - 1)];
    ring[step & (SIZE - 1)] = (own + ring[own & (SIZE - 1)] + step) % MODULUS;
  }
  for (int i = 0; i < SIZE; i++) printf("%ld\n", ring[i]);
  return 0;
}
