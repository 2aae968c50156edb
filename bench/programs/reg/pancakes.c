/* The twin of pancakes.reg. */
#include <stdio.h>

enum { COUNT = 10 };

static long pile[COUNT] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
static long most;
static long sum;

static void swap(long *a, long *b) {
  long kept = *a;
  *a = *b;
  *b = kept;
}

static void turn(void) {
  long copy[COUNT];
  for (int i = 0; i < COUNT; i++) copy[i] = pile[i];
  long turns = 0;
  for (; copy[0] != 0; turns++)
    for (long low = 0, high = copy[0]; low < high; low++, high--) swap(&copy[low], &copy[high]);
  sum += turns;
  if (turns > most) most = turns;
}

static void order(int place) {
  if (place == COUNT) turn();
  for (int other = place; other < COUNT; other++) {
    swap(&pile[place], &pile[other]);
    order(place + 1);
    swap(&pile[place], &pile[other]);
  }
}

int main(void) {
  order(0);
  printf("%ld %ld\n", most, sum);
  return 0;
}
