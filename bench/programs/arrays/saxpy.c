/* Adds random multiples of one array of floats to another. The twin of saxpy.face. */
#include <stdio.h>

enum { COUNT = 3001, PASSES = 20000, MULTIPLIER = 1111, MODULUS = 1000003 };

static float next_random(void) {
  static int seed = 1;
  seed = seed * MULTIPLIER % MODULUS;
  return (float)(seed % 2001 - 1000) / 1000;
}

int main(void) {
  static float x[COUNT];
  static float y[COUNT];
  for (int i = 0; i < COUNT; i++) {
    x[i] = next_random();
    y[i] = next_random();
  }

  for (int pass = 0; pass < PASSES; pass++) {
    float a = next_random();
    for (int i = 0; i < COUNT; i++) y[i] += a * x[i];
  }

  float sum = 0;
  for (int i = 0; i < COUNT; i++) sum += y[i];
  printf("%.3f\n", sum);
  return 0;
}
