/* The twin of matrix.face. */
#include <stdio.h>

enum { SIDE = 100, CELLS = SIDE * SIDE, ROUNDS = 100 };

static void multiply(double *product, const double *left, const double *right) {
  for (int row = 0; row < CELLS; row += SIDE) {
    for (int column = 0; column < SIDE; column++) {
      double sum = 0;
      for (int k = 0; k < SIDE; k++) sum += left[row + k] * right[k * SIDE + column];
      product[row + column] = sum;
    }
  }
}

int main(void) {
  static double first[CELLS];
  static double second[CELLS];
  static double factor[CELLS];
  double *matrix = first;
  double *spare = second;
  for (int i = 0; i < CELLS; i++) {
    matrix[i] = i % SIDE;
    factor[i] = i % 7 / (3.0 * SIDE);
  }
  for (int round = 0; round < ROUNDS; round++) {
    double *product = spare;
    multiply(product, matrix, factor);
    spare = matrix;
    matrix = product;
  }
  double sum = 0;
  for (int i = 0; i < CELLS; i++) sum += matrix[i];
  printf("%.6f\n", sum);
  return 0;
}
