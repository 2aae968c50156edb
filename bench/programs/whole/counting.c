/* Counting sort of shorts with prefix sums, and a hash of the order. The twin of counting.face. */
#include <stdio.h>

enum { COUNT = 20001, KEYS = 1000, ROUNDS = 600, MULTIPLIER = 69069 };

int main(void) {
  static short keys[COUNT];
  static unsigned counts[KEYS];
  static unsigned order[COUNT];
  unsigned random = 1;
  unsigned hash = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (int i = 0; i < COUNT; i++) {
      random = random * MULTIPLIER + 1;
      keys[i] = (short)(random / 65536 % KEYS);
    }
    for (int key = 0; key < KEYS; key++) counts[key] = 0;
    for (int i = 0; i < COUNT; i++) counts[keys[i]]++;
    unsigned sum = 0;
    for (int key = 0; key < KEYS; key++) {
      unsigned count = counts[key];
      counts[key] = sum;
      sum += count;
    }
    for (unsigned i = 0; i < COUNT; i++) order[counts[keys[i]]++] = i;
    for (int i = 0; i < COUNT; i++) hash = hash * MULTIPLIER + order[i];
  }
  printf("%u\n", hash);
  return 0;
}
