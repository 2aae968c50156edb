/* The twin of distance.reg. */
#include <stdio.h>

enum { LENGTH = 7000, LETTERS = 4, MULTIPLIER = 16807, MODULUS = 2147483647 };

static void fill(long *string, long *random) {
  for (long i = 0; i < LENGTH; i++) {
    *random = *random * MULTIPLIER % MODULUS;
    string[i] = *random % LETTERS;
  }
}

int main(void) {
  static long first[LENGTH];
  static long second[LENGTH];
  static long row[LENGTH];
  long random = 1;
  fill(first, &random);
  fill(second, &random);
  for (long j = 0; j < LENGTH; j++) row[j] = j + 1;

  for (long i = 0; i < LENGTH; i++) {
    long diagonal = i;
    long entry = i + 1;
    for (long j = 0; j < LENGTH; j++) {
      long above = row[j];
      if (second[j] == first[i]) {
        entry = diagonal;
      } else {
        if (above < entry) entry = above;
        if (diagonal < entry) entry = diagonal;
        entry++;
      }
      row[j] = entry;
      diagonal = above;
    }
  }
  printf("%ld\n", row[LENGTH - 1]);
  return 0;
}
