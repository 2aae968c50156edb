/* The twin of digits.face. */
#include <stdio.h>
#include <stdlib.h>

enum { LIMIT = 4000000, BASE = 10 };

int main(void) {
  long pairs = 0;
  for (long number = LIMIT; number > 0; number--) {
    long *seen = calloc(BASE, sizeof *seen);
    if (!seen) return 1;
    for (long rest = number; rest > 0; rest /= BASE) pairs += seen[rest % BASE]++;
    free(seen);
  }
  printf("%ld\n", pairs);
  return 0;
}
