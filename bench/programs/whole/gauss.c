/* Solves random systems by Gaussian elimination with partial pivoting. The twin of gauss.face. */
#include <math.h>
#include <stdio.h>

enum { SIZE = 75, ROUNDS = 400, MULTIPLIER = 16807, MODULUS = 2147483647 };

static double rows[SIZE][SIZE + 1];
static double unknowns[SIZE];

static void eliminate(void) {
  for (int k = 0; k < SIZE; k++) {
    int pivot = k;
    double largest = 0;
    for (int i = k; i < SIZE; i++) {
      if (fabs(rows[i][k]) > largest) {
        largest = fabs(rows[i][k]);
        pivot = i;
      }
    }
    for (int j = k; j <= SIZE; j++) {
      double held = rows[k][j];
      rows[k][j] = rows[pivot][j];
      rows[pivot][j] = held;
    }
    for (int i = k + 1; i < SIZE; i++) {
      double factor = rows[i][k] / rows[k][k];
      for (int j = k; j <= SIZE; j++) rows[i][j] -= factor * rows[k][j];
    }
  }
}

int main(void) {
  long random = 1;
  double sum = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (int i = 0; i < SIZE; i++) {
      for (int j = 0; j <= SIZE; j++) {
        random = random * MULTIPLIER % MODULUS;
        rows[i][j] = (double)(random % 2000 - 1000) / 1000;
      }
    }
    eliminate();
    for (int k = SIZE - 1; k >= 0; k--) {
      double side = rows[k][SIZE];
      for (int j = k + 1; j < SIZE; j++) side -= rows[k][j] * unknowns[j];
      unknowns[k] = side / rows[k][k];
      sum += fabs(unknowns[k]);
    }
  }
  printf("%.6f\n", sum);
  return 0;
}
