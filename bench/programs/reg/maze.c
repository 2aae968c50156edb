/* The twin of maze.reg. */
#include <stdio.h>

enum { SIDE = 500, MAZES = 40, START = 125250, MULTIPLIER = 16807, MODULUS = 2147483647 };

static unsigned char is_open[SIDE * SIDE];
static int queue[SIDE * SIDE];
static int tail;

static void visit(int cell) {
  if (is_open[cell]) {
    is_open[cell] = 0;
    queue[tail++] = cell;
  }
}

static void build(void) {
  static long random = 1;
  for (int y = 1; y < SIDE - 1; y++) {
    for (int x = 1; x < SIDE - 1; x++) {
      random = random * MULTIPLIER % MODULUS;
      is_open[y * SIDE + x] = random % 4 != 0;
    }
  }
}

int main(void) {
  long sum = 0;
  for (int maze = 0; maze < MAZES; maze++) {
    build();
    is_open[START] = 0;
    queue[0] = START;
    tail = 1;
    for (int head = 0, distance = 0; head < tail; distance++) {
      for (int end = tail; head < end; head++) {
        int cell = queue[head];
        sum += distance;
        visit(cell + 1);
        visit(cell - 1);
        visit(cell + SIDE);
        visit(cell - SIDE);
      }
    }
  }
  printf("%ld\n", sum);
  return 0;
}
