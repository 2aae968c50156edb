/* Looks for random numbers in an array that ends with each. The twin of locate.face. */
#include <stdio.h>

enum { COUNT = 4001, SEARCHES = 100000, MULTIPLIER = 1111, MODULUS = 1000003 };

static int next_random(void) {
  static int seed = 1;
  seed = seed * MULTIPLIER % MODULUS;
  return seed % COUNT;
}

int main(void) {
  static int numbers[COUNT + 1];
  for (int i = 0; i < COUNT; i++) numbers[i] = next_random();

  int sum = 0;
  for (int search = 0; search < SEARCHES; search++) {
    int wanted = numbers[COUNT] = next_random();
    int place = 0;
    while (numbers[place] != wanted) place++;
    sum += place;
  }
  printf("%d\n", sum);
  return 0;
}
