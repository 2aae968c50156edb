/* Dot products of two arrays of ints, one of which keeps changing. The twin of dot.face. */
#include <stdio.h>

enum { COUNT = 4000, PASSES = 30000, MULTIPLIER = 1111, MODULUS = 1000003 };

int main(void) {
  static int a[COUNT];
  static int b[COUNT];
  int random = 1;
  for (int i = 0; i < COUNT; i++) {
    random = random * MULTIPLIER % MODULUS;
    a[i] = random % 100;
    random = random * MULTIPLIER % MODULUS;
    b[i] = random % 100;
  }

  int hash = 0;
  for (int pass = 0; pass < PASSES; pass++) {
    int product = 0;
    for (int i = 0; i < COUNT; i++) product += a[i] * b[i];
    hash = (hash * MULTIPLIER + product) % MODULUS;
    random = random * MULTIPLIER % MODULUS;
    a[random % COUNT] = hash % 100;
  }
  printf("%d\n", hash);
  return 0;
}
