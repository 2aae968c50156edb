/* Timers in a binary heap: the earliest goes off and is set again. The twin of heap.face. */
#include <stdio.h>

enum { TIMERS = 4000, STEPS = 700000, MULTIPLIER = 1111, MODULUS = 1000003 };

static long heap[TIMERS + 1];
static long size;
static long seed = 1;

static long next_random(void) {
  return seed = seed * MULTIPLIER % MODULUS;
}

static void push(long value) {
  long hole = ++size;
  for (; hole > 1 && heap[hole / 2] > value; hole /= 2) heap[hole] = heap[hole / 2];
  heap[hole] = value;
}

static long pop(void) {
  long smallest = heap[1];
  long last = heap[size--];
  long hole = 1;
  while (2 * hole <= size) {
    long child = 2 * hole;
    if (child < size && heap[child + 1] < heap[child]) child++;
    if (heap[child] >= last) break;
    heap[hole] = heap[child];
    hole = child;
  }
  heap[hole] = last;
  return smallest;
}

int main(void) {
  while (size < TIMERS) push(next_random());
  long now = 0;
  long hash = 0;
  for (long step = 0; step < STEPS; step++) {
    now = pop();
    hash = (hash * MULTIPLIER + now) % MODULUS;
    push(now + next_random());
  }
  printf("%ld %ld\n", now, hash);
  return 0;
}
