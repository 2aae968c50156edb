/* The twin of doubling.face. */
#include <stdio.h>

enum { LIMIT = 300000, MODULUS = 9999991, TOP_BIT = 524288 };

static long add(long x, long y) {
  return x + y < MODULUS ? x + y : x + y - MODULUS;
}

static long subtract(long x, long y) {
  return x < y ? x - y + MODULUS : x - y;
}

static long multiply(long x, long y) {
  return x * y % MODULUS;
}

static long fibonacci(long n) {
  long a = 0;
  long b = 1;
  for (long bit = TOP_BIT; bit > 0; bit /= 2) {
    long even = multiply(a, subtract(add(b, b), a));
    long odd = add(multiply(a, a), multiply(b, b));
    if (n < bit) {
      a = even;
      b = odd;
    } else {
      n -= bit;
      a = odd;
      b = add(even, odd);
    }
  }
  return a;
}

int main(void) {
  long sum = 0;
  for (long n = LIMIT; n > 0; n--) sum = add(sum, multiply(fibonacci(n), fibonacci(3 * n)));
  printf("%ld\n", sum);
  return 0;
}
