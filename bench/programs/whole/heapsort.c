/* Heap sort of random 32-bit numbers. The twin of heapsort.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 300000 };

static int32_t numbers[COUNT];

static int32_t next_random(void) {
  static int64_t seed = 2024;
  seed = seed * 48271 % 2147483647;
  return (int32_t)seed;
}

static void sift(int root, int size) {
  int32_t value = numbers[root];
  for (int child = 2 * root + 1; child < size; child = 2 * child + 1) {
    if (child + 1 < size && numbers[child + 1] > numbers[child]) child++;
    if (numbers[child] <= value) break;
    numbers[root] = numbers[child];
    root = child;
  }
  numbers[root] = value;
}

static void sort(void) {
  for (int root = COUNT / 2 - 1; root >= 0; root--) sift(root, COUNT);
  for (int size = COUNT - 1; size > 0; size--) {
    int32_t last = numbers[size];
    numbers[size] = numbers[0];
    numbers[0] = last;
    sift(0, size);
  }
}

int main(void) {
  for (int i = 0; i < COUNT; i++) numbers[i] = next_random();
  sort();
  long hash = 0;
  for (int i = 0; i < COUNT; i++) hash = (hash * 31 + numbers[i]) % 1000000007;
  printf("%ld\n", hash);
  return 0;
}
