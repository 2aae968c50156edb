/* Knuth-Morris-Pratt search for random patterns in a random text. The twin of kmp.reg. */
#include <stdint.h>
#include <stdio.h>

enum { LENGTH = 200000, PATTERNS = 40 };

static uint8_t pattern[64], borders[64], text[LENGTH];

static uint8_t random_letter(void) {
  static long state = 42;
  state = state * 48271 % 2147483647;
  return (uint8_t)('a' + state % 3);
}

static int advance(int matched, uint8_t letter) {
  while (pattern[matched] != letter && matched > 0) matched = borders[matched - 1];
  return pattern[matched] == letter ? matched + 1 : matched;
}

static void find_borders(int size) {
  int matched = 0;
  borders[0] = 0;
  for (int i = 1; i < size; i++) {
    matched = advance(matched, pattern[i]);
    borders[i] = (uint8_t)matched;
  }
}

static long search(int size) {
  long matches = 0;
  int matched = 0;
  for (int i = 0; i < LENGTH; i++) {
    matched = advance(matched, text[i]);
    if (matched == size) {
      matches++;
      matched = borders[matched - 1];
    }
  }
  return matches;
}

int main(void) {
  for (int i = 0; i < LENGTH; i++) text[i] = random_letter();
  long matches = 0;
  for (int round = 0; round < PATTERNS; round++) {
    int size = 4 + round % 8;
    for (int i = 0; i < size; i++) pattern[i] = random_letter();
    find_borders(size);
    matches += search(size);
  }
  printf("%ld\n", matches);
  return 0;
}
