/* Counts and looks up random keys in a table with linear probing. The twin of probing.face. */
#include <stdio.h>
#include <stdlib.h>

enum { SLOTS = 8009, DRAWS = 8000, KEYS = 10000, ROUNDS = 150 };
enum { MULTIPLIER = 16807, MODULUS = 2147483647 };

static long next_key(void) {
  static long seed = 1;
  seed = seed * MULTIPLIER % MODULUS;
  long root = seed % KEYS + 1;
  return root * root;
}

static long find(const long *keys, long key) {
  long slot = key * MULTIPLIER % SLOTS;
  while (keys[slot] != 0 && keys[slot] != key) {
    if (++slot == SLOTS) slot = 0;
  }
  return slot;
}

int main(void) {
  long sum = 0;
  for (int round = 0; round < ROUNDS; round++) {
    long *keys = calloc(SLOTS, sizeof *keys);
    long *counts = calloc(SLOTS, sizeof *counts);
    if (!keys || !counts) abort();
    for (int i = 0; i < DRAWS; i++) {
      long key = next_key();
      long slot = find(keys, key);
      keys[slot] = key;
      counts[slot]++;
    }
    for (int i = 0; i < DRAWS; i++) sum += counts[find(keys, next_key())];
    free(keys);
    free(counts);
  }
  printf("%ld\n", sum);
  return 0;
}
