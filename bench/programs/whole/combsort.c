/* Comb sort of random ints, and a hash of the sorted arrays. The twin of combsort.face. */
#include <stdbool.h>
#include <stdio.h>

enum { COUNT = 5003, ROUNDS = 150, MULTIPLIER = 1111, MODULUS = 1000003 };

static void sort(int *numbers, int count) {
  int gap = count;
  bool swapped;
  do {
    gap = gap * 10 / 13;
    if (gap == 0) gap = 1;
    swapped = false;
    for (int i = 0, j = gap; j < count; i++, j++) {
      if (numbers[i] > numbers[j]) {
        int larger = numbers[i];
        numbers[i] = numbers[j];
        numbers[j] = larger;
        swapped = true;
      }
    }
  } while (gap > 1 || swapped);
}

int main(void) {
  static int numbers[COUNT];
  int random = 1;
  int hash = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (int i = 0; i < COUNT; i++) numbers[i] = random = random * MULTIPLIER % MODULUS;
    sort(numbers, COUNT);
    for (int i = 0; i < COUNT; i++) hash = (hash * MULTIPLIER + numbers[i]) % MODULUS;
  }
  printf("%d\n", hash);
  return 0;
}
