/* The twin of life.face. */
#include <stdio.h>

enum { SIDE = 64, WIDTH = SIDE + 2, GENERATIONS = 12000 };

int main(void) {
  static unsigned char grids[2][WIDTH * WIDTH];
  unsigned char *now = grids[0];
  unsigned char *next = grids[1];
  long random = 1;
  for (int y = 1; y <= SIDE; y++) {
    for (int x = 1; x <= SIDE; x++) {
      random = random * 75 % 65537;
      now[y * WIDTH + x] = random % 3 == 0;
    }
  }
  long sum = 0;
  for (int generation = 0; generation < GENERATIONS; generation++) {
    for (int y = 1; y <= SIDE; y++) {
      for (int x = 1; x <= SIDE; x++) {
        const unsigned char *cell = &now[y * WIDTH + x];
        int near = cell[-WIDTH - 1] + cell[-WIDTH] + cell[-WIDTH + 1] + cell[-1] + cell[1] +
                   cell[WIDTH - 1] + cell[WIDTH] + cell[WIDTH + 1];
        sum += next[y * WIDTH + x] = (near | *cell) == 3;
      }
    }
    unsigned char *spare = now;
    now = next;
    next = spare;
  }
  printf("%ld\n", sum);
  return 0;
}
