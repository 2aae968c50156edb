/* The twin of pascal.face. */
#include <stdio.h>
#include <stdlib.h>

enum { SEEDS = 400000, ROWS = 16 };

static long *new_row(size_t length) {
  long *row = calloc(length, sizeof *row);
  if (!row) abort();
  return row;
}

int main(void) {
  long sum = 0;
  for (long seed = SEEDS; seed > 0; seed--) {
    long *row = new_row(1);
    row[0] = seed;
    for (size_t length = 1; length < ROWS; length++) {
      long *next = new_row(length + 1);
      long left = 0;
      for (size_t i = 0; i < length; i++) {
        next[i] = left + row[i];
        left = row[i];
      }
      next[length] = left;
      free(row);
      row = next;
    }
    sum += row[ROWS / 2];
    free(row);
  }
  printf("%ld\n", sum);
  return 0;
}
