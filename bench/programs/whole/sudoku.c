/* Counts the solutions of random sudokus by backtracking. The twin of sudoku.reg. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { PUZZLES = 6000, KEPT_PERCENT = 55 };

/* A digit is one bit. */
static uint16_t grid[81], rows[9], columns[9], boxes[9];
static long solutions, steps;

static int below(int bound) {
  static long seed = 12345;
  seed = seed * 48271 % 2147483647;
  return (int)(seed % bound);
}

static int box_of(int cell) {
  return cell / 9 / 3 * 3 + cell % 9 / 3;
}

static void toggle(int cell, uint16_t digit) {
  rows[cell / 9] ^= digit;
  columns[cell % 9] ^= digit;
  boxes[box_of(cell)] ^= digit;
  grid[cell] ^= digit;
}

static void solve(int cell) {
  if (cell == 81) {
    solutions++;
  } else if (grid[cell]) {
    solve(cell + 1);
  } else {
    int left = (rows[cell / 9] | columns[cell % 9] | boxes[box_of(cell)]) ^ 511;
    while (left) {
      uint16_t digit = (uint16_t)(left & -left);
      left ^= digit;
      steps++;
      toggle(cell, digit);
      solve(cell + 1);
      toggle(cell, digit);
    }
  }
}

static void make_puzzle(void) {
  memset(grid, 0, sizeof grid);
  memset(rows, 0, sizeof rows);
  memset(columns, 0, sizeof columns);
  memset(boxes, 0, sizeof boxes);
  int offset = below(9);
  for (int cell = 0; cell < 81; cell++) {
    int row = cell / 9;
    if (below(100) < KEPT_PERCENT)
      toggle(cell, (uint16_t)(1 << (3 * row + row / 3 + cell + offset) % 9));
  }
}

int main(void) {
  for (int puzzle = 0; puzzle < PUZZLES; puzzle++) {
    make_puzzle();
    solve(0);
  }
  printf("%ld %ld\n", solutions, steps);
  return 0;
}
