/* Longest increasing subsequences of shorts, by binary search. The twin of increasing.face. */
#include <stdio.h>

enum { COUNT = 6001, RANGE = 30000, ROUNDS = 200, MULTIPLIER = 1111, MODULUS = 1000003 };

static int first_at_least(const short *ends, int length, short value) {
  int low = 0;
  int high = length;
  while (low < high) {
    int middle = (low + high) / 2;
    if (ends[middle] < value)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

int main(void) {
  static short numbers[COUNT];
  static short ends[COUNT];
  int random = 1;
  int sum = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (int i = 0; i < COUNT; i++) {
      random = random * MULTIPLIER % MODULUS;
      numbers[i] = (short)(random % RANGE);
    }
    int length = 0;
    for (int i = 0; i < COUNT; i++) {
      int place = first_at_least(ends, length, numbers[i]);
      ends[place] = numbers[i];
      length += place == length;
    }
    sum += length;
  }
  printf("%d\n", sum);
  return 0;
}
