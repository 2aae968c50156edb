/* The twin of collatz.face. */
#include <stdio.h>

enum { LIMIT = 600000 };

int main(void) {
  long best = 0;
  long most = 0;
  for (long start = 1; start < LIMIT; start++) {
    long steps = 0;
    for (long term = start; term > 1; steps++) {
      if (term % 2 != 0) {
        term = term * 3 + 1;
        steps++;
      }
      term /= 2;
    }
    if (steps > most) {
      most = steps;
      best = start;
    }
  }
  printf("%ld takes %ld steps\n", best, most);
  return 0;
}
