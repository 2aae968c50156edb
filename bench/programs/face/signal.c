/* The twin of signal.face. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 5000000, HEIGHT = 30000, MODULUS = 1000003 };

int main(void) {
  unsigned char sum = 0;
  short previous = 0;
  int hash = 0;
  float level = 0;
  float peak = 0;
  for (int i = 0; i < SAMPLES; i++) {
    short sample = (short)floor(sin(i * 2.25) * HEIGHT);
    sum += (unsigned char)sample;
    short step = (short)(sample - previous);
    previous = sample;
    level = floorf((fabsf((float)step) + level) / 2);
    peak = fmaxf(peak, level);
    hash = (hash * 7 + abs(step)) % MODULUS;
  }
  printf("%d %d %.0f\n", sum, hash, peak);
  return 0;
}
