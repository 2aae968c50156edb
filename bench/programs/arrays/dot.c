/* Dot products of two arrays of signed 16-bit numbers. The twin of dot.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 4096, ROUNDS = 30000 };

static int16_t samples[2 * COUNT];

static int16_t random_sample(void) {
  static long state = 8;
  state = state * 48271 % 2147483647;
  return (int16_t)(state % 2001 - 1000);
}

static long dot(const int16_t *a, const int16_t *b) {
  long sum = 0;
  for (int i = 0; i < COUNT; i++) sum += a[i] * b[i];
  return sum;
}

int main(void) {
  for (int i = 0; i < 2 * COUNT; i++) samples[i] = random_sample();
  long total = 0;
  for (int round = 0; round < ROUNDS; round++) {
    samples[round % (2 * COUNT)] = random_sample();
    total += dot(samples, samples + COUNT);
  }
  printf("%ld\n", total);
  return 0;
}
