/* Counts short patterns in a random text by Horspool's search. The twin of horspool.face. */
#include <stdio.h>

enum { LENGTH = 40001, LETTERS = 8, WIDTH = 5, PLACES = LENGTH - WIDTH + 1, PATTERNS = 700 };
enum { MULTIPLIER = 1111, MODULUS = 1000003 };

static signed char text[LENGTH];
static signed char skips[LETTERS];

static void prepare(const signed char *pattern) {
  for (int letter = 0; letter < LETTERS; letter++) skips[letter] = WIDTH;
  for (int i = 0; i < WIDTH - 1; i++) skips[pattern[i]] = (signed char)(WIDTH - 1 - i);
}

static int count(const signed char *pattern) {
  int matches = 0;
  for (int place = 0; place < PLACES; place += skips[text[place + WIDTH - 1]]) {
    int i = WIDTH - 1;
    while (i >= 0 && text[place + i] == pattern[i]) i--;
    if (i < 0) matches++;
  }
  return matches;
}

int main(void) {
  int random = 1;
  for (int i = 0; i < LENGTH; i++) {
    random = random * MULTIPLIER % MODULUS;
    text[i] = (signed char)(random % LETTERS);
  }
  int total = 0;
  for (int round = 0; round < PATTERNS; round++) {
    random = random * MULTIPLIER % MODULUS;
    const signed char *pattern = &text[random % PLACES];
    prepare(pattern);
    total += count(pattern);
  }
  printf("%d\n", total);
  return 0;
}
