/* The twin of gcd.reg. */
#include <stdio.h>

enum { LIMIT = 3000 };

int main(void) {
  long sum = 0;
  for (long i = 1; i <= LIMIT; i++) {
    for (long j = 1; j <= LIMIT; j++) {
      long a = i;
      long b = j;
      while (b != 0) {
        long rest = a % b;
        a = b;
        b = rest;
      }
      sum += a;
    }
  }
  printf("%ld\n", sum);
  return 0;
}
