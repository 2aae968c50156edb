/* The twin of sieve.face. */
#include <stdio.h>
#include <stdlib.h>

enum { LIMIT = 100000, ROUNDS = 500 };

int main(void) {
  long primes = 0;
  for (int round = 0; round < ROUNDS; round++) {
    char *composite = calloc(LIMIT, 1);
    if (!composite) abort();
    for (long n = 2; n < LIMIT; n++) {
      if (composite[n]) continue;
      primes++;
      for (long multiple = n + n; multiple < LIMIT; multiple += n) composite[multiple] = 1;
    }
    free(composite);
  }
  printf("%ld\n", primes);
  return 0;
}
