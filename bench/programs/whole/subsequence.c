/* The longest common subsequence of pairs of random strands. The twin of subsequence.reg. */
#include <stdint.h>
#include <stdio.h>

enum { ROWS = 900, COLUMNS = 1001, PAIRS = 35 };

static char first[ROWS], second[COLUMNS];
static uint16_t table[ROWS + 1][COLUMNS + 1];
static long length, hash;

static void make_strand(char *strand, int size) {
  static long seed = 77;
  for (int i = 0; i < size; i++) {
    seed = seed * 48271 % 2147483647;
    strand[i] = "ACGT"[seed & 3];
  }
}

static void fill_table(void) {
  for (int i = 1; i <= ROWS; i++) {
    table[i][0] = 0;
    for (int j = 1; j <= COLUMNS; j++) {
      uint16_t above = table[i - 1][j];
      uint16_t left = table[i][j - 1];
      if (first[i - 1] == second[j - 1])
        table[i][j] = (uint16_t)(table[i - 1][j - 1] + 1);
      else
        table[i][j] = above > left ? above : left;
    }
  }
}

static void trace(void) {
  for (int i = ROWS, j = COLUMNS; i > 0 && j > 0;) {
    if (first[i - 1] == second[j - 1]) {
      hash = (hash * 131 + first[i - 1]) % 1000003;
      length++;
      i--;
      j--;
    } else if (table[i - 1][j] >= table[i][j - 1]) {
      i--;
    } else {
      j--;
    }
  }
}

int main(void) {
  for (int pair = 0; pair < PAIRS; pair++) {
    make_strand(first, ROWS);
    make_strand(second, COLUMNS);
    fill_table();
    trace();
  }
  printf("%ld %ld\n", length, hash);
  return 0;
}
