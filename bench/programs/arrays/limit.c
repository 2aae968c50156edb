/* Moves an array of points, and clamps them to a range after each step. The twin of clamp.face. */
#include <stdio.h>

enum { COUNT = 2501, LIMIT = 10000, PASSES = 10000, MULTIPLIER = 1111, MODULUS = 1000003 };

int main(void) {
  static long points[COUNT];
  static long speeds[COUNT];
  long random = 1;
  for (int i = 0; i < COUNT; i++) {
    random = random * MULTIPLIER % MODULUS;
    points[i] = random % LIMIT;
    random = random * MULTIPLIER % MODULUS;
    speeds[i] = random % 1000;
  }

  long hash = 0;
  for (int pass = 0; pass < PASSES; pass++) {
    random = random * MULTIPLIER % MODULUS;
    long factor = random % 7 - 3;
    for (int i = 0; i < COUNT; i++) points[i] += speeds[i] * factor;
    for (int i = 0; i < COUNT; i++) {
      if (points[i] < 0) points[i] = 0;
      if (points[i] > LIMIT) points[i] = LIMIT;
    }
    hash = (hash * MULTIPLIER + points[random % COUNT]) % MODULUS;
  }
  printf("%ld\n", hash);
  return 0;
}
