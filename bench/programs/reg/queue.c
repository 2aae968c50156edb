/* The twin of queue.reg. */
#include <stdio.h>

enum { CUSTOMERS = 10000000, MULTIPLIER = 16807, MODULUS = 2147483647 };

static long random_below(long range) {
  static long seed = 1;
  seed = seed * MULTIPLIER % MODULUS;
  return seed % range;
}

int main(void) {
  long arrival = 0;
  long free_at = 0;
  long waited = 0;
  long longest = 0;
  long idle = 0;
  for (long customer = 0; customer < CUSTOMERS; customer++) {
    arrival += random_below(100);
    if (arrival > free_at) {
      idle += arrival - free_at;
      free_at = arrival;
    } else {
      long wait = free_at - arrival;
      waited += wait;
      if (wait > longest) longest = wait;
    }
    free_at += random_below(90);
  }
  printf("%ld %ld %ld\n", waited, longest, idle);
  return 0;
}
