/* The twin of quicksort.reg. */
#include <stdio.h>

enum { COUNT = 1500000, STACK_SIZE = 2048, MULTIPLIER = 16807, MODULUS = 2147483647 };

static long numbers[COUNT];

static long partition(long first, long last) {
  long pivot = numbers[last];
  long border = first;
  for (long i = first; i < last; i++) {
    long number = numbers[i];
    if (number < pivot) {
      numbers[i] = numbers[border];
      numbers[border++] = number;
    }
  }
  numbers[last] = numbers[border];
  numbers[border] = pivot;
  return border;
}

int main(void) {
  long random = 1;
  for (long i = 0; i < COUNT; i++) numbers[i] = random = random * MULTIPLIER % MODULUS;

  long stack[STACK_SIZE] = {0, COUNT - 1};
  for (int depth = 2; depth > 0;) {
    long last = stack[--depth];
    long first = stack[--depth];
    if (first < last) {
      long border = partition(first, last);
      stack[depth++] = first;
      stack[depth++] = border - 1;
      stack[depth++] = border + 1;
      stack[depth++] = last;
    }
  }

  long hash = 0;
  for (long i = 0; i < COUNT; i++) hash = (hash * MULTIPLIER + numbers[i]) % MODULUS;
  printf("%ld\n", hash);
  return 0;
}
