/* The twin of fizzbuzz.face. */
#include <stdio.h>

enum { LIMIT = 5000000 };

int main(void) {
  for (int n = 1; n <= LIMIT; n++) {
    if (n % 3 == 0) {
      fputs(n % 5 == 0 ? "FizzBuzz\n" : "Fizz\n", stdout);
    } else if (n % 5 == 0) {
      fputs("Buzz\n", stdout);
    } else {
      printf("%d\n", n);
    }
  }
  return 0;
}
