/* The twin of primes.face. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { LIMIT = 4000000 };

static bool is_prime(long n, const long *primes) {
  for (; *primes * *primes <= n; primes++)
    if (n % *primes == 0) return false;
  return true;
}

int main(void) {
  long room = 1;
  long count = 1;
  long sum = 2;
  long *primes = malloc(sizeof *primes);
  if (!primes) abort();
  primes[0] = 2;
  for (long n = 3; n < LIMIT; n += 2) {
    if (!is_prime(n, primes)) continue;
    if (count == room) {
      room *= 2;
      long *larger = realloc(primes, (size_t)room * sizeof *primes);
      if (!larger) abort();
      primes = larger;
    }
    primes[count++] = n;
    sum += n;
  }
  printf("%ld %ld\n", count, sum);
  free(primes);
  return 0;
}
