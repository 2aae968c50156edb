/* Binary search for random keys in a rising array. The twin of bisect.reg. */
#include <stdio.h>

enum { COUNT = 50001, LOOKUPS = 450000 };

static long array[COUNT];

static long below(long bound) {
  static long seed = 2718;
  seed = seed * 48271 % 2147483647;
  return seed % bound;
}

static long bisect(long key) {
  long low = 0;
  long high = COUNT;
  while (low < high) {
    long middle = (low + high) / 2;
    if (array[middle] < key)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

int main(void) {
  long last = 0;
  for (long i = 0; i < COUNT; i++) array[i] = last += below(7) + 1;
  long found = 0;
  long places = 0;
  for (long i = 0; i < LOOKUPS; i++) {
    long key = below(last);
    long place = bisect(key);
    if (array[place] == key) {
      found++;
      places += place;
    }
  }
  printf("%ld %ld\n", found, places);
  return 0;
}
