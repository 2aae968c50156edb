/* The twin of ackermann.reg. */
#include <stdio.h>

enum { CALLS = 360, ARGUMENTS = 9 };

static long ackermann(long m, long n) {
  if (m == 0) return n + 1;
  return ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1));
}

int main(void) {
  long sum = 0;
  for (long i = 0; i < CALLS; i++) sum += ackermann(3, i % ARGUMENTS);
  printf("%ld\n", sum);
  return 0;
}
