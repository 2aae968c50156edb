/* The twin of words.reg. */
#include <stdbool.h>
#include <stdio.h>

int main(void) {
  static unsigned char buffer[65536];
  long words = 0;
  bool in_word = false;
  size_t size;
  while ((size = fread(buffer, 1, sizeof buffer, stdin)) > 0) {
    for (size_t i = 0; i < size; i++) {
      if (buffer[i] > ' ') {
        if (!in_word) words++;
        in_word = true;
      } else {
        in_word = false;
        if (buffer[i] == '\n') {
          printf("%ld\n", words);
          words = 0;
        }
      }
    }
  }
  return 0;
}
