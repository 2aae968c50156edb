/* The twin of squares.face. */
#include <stdio.h>

enum { LIMIT = 1500000 };

int main(void) {
  for (long n = 1; n <= LIMIT; n++) printf("%ld squared is %ld\n", n, n * n);
  return 0;
}
