/* The twin of factorial.reg. */
#include <stdio.h>

enum { N = 15000, BASE = 1000000 };

int main(void) {
  static int limbs[N] = {1};
  int count = 1;
  for (long factor = 2; factor <= N; factor++) {
    long carry = 0;
    for (int i = 0; i < count; i++) {
      long product = limbs[i] * factor + carry;
      carry = product / BASE;
      limbs[i] = (int)(product % BASE);
    }
    if (carry) limbs[count++] = (int)carry;
  }
  printf("%d", limbs[count - 1]);
  for (int i = count - 2; i >= 0; i--) printf("%06d", limbs[i]);
  putchar('\n');
  return 0;
}
