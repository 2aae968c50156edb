/* Recursive merge sort of random 64-bit numbers. The twin of mergesort.reg. */
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 400000 };

static int64_t numbers[COUNT], spare[COUNT];

static int64_t next_random(void) {
  static uint64_t state = 88172645463325252U;
  state = state * 6364136223846793005U + 1;
  return (int64_t)(state >> 24);
}

static void merge(long start, long middle, long end) {
  long left = start;
  long right = middle;
  long out = start;
  while (left < middle && right < end) {
    if (numbers[left] <= numbers[right])
      spare[out++] = numbers[left++];
    else
      spare[out++] = numbers[right++];
  }
  while (left < middle) spare[out++] = numbers[left++];
  for (long i = start; i < right; i++) numbers[i] = spare[i];
}

static void sort(long start, long end) {
  if (end - start <= 1) return;
  long middle = start + (end - start) / 2;
  sort(start, middle);
  sort(middle, end);
  merge(start, middle, end);
}

int main(void) {
  for (long i = 0; i < COUNT; i++) numbers[i] = next_random();
  sort(0, COUNT);
  long hash = 0;
  for (long i = 0; i < COUNT; i++) hash = (hash * 33 + numbers[i]) % 998244353;
  printf("%ld\n", hash);
  return 0;
}
