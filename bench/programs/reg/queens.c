/* The twin of queens.reg. */
#include <stdbool.h>
#include <stdio.h>

enum { SIDE = 13 };

static bool columns[SIDE], rising[2 * SIDE], falling[2 * SIDE];
static long solutions;

static void place(int row) {
  if (row == SIDE) {
    solutions++;
    return;
  }
  for (int column = 0; column < SIDE; column++) {
    int up = row + column;
    int down = row - column + SIDE;
    if (columns[column] || rising[up] || falling[down]) continue;
    columns[column] = rising[up] = falling[down] = true;
    place(row + 1);
    columns[column] = rising[up] = falling[down] = false;
  }
}

int main(void) {
  place(0);
  printf("%ld\n", solutions);
  return 0;
}
