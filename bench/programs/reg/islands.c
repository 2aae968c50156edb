/* The twin of islands.reg. */
#include <stdio.h>

enum { POINTS = 20000, PAIRS = 10000, ROUNDS = 400, MULTIPLIER = 16807, MODULUS = 2147483647 };

static long parents[POINTS];

static long random_point(void) {
  static long state = 1;
  state = state * MULTIPLIER % MODULUS;
  return state % POINTS;
}

static long root(long point) {
  if (parents[point] != point) parents[point] = root(parents[point]);
  return parents[point];
}

int main(void) {
  long islands = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (long point = 0; point < POINTS; point++) parents[point] = point;
    islands += POINTS;
    for (int pair = 0; pair < PAIRS; pair++) {
      long first = root(random_point());
      long second = root(random_point());
      if (first != second) {
        parents[first] = second;
        islands--;
      }
    }
  }
  printf("%ld\n", islands);
  return 0;
}
