/* The twin of mandelbrot.face. */
#include <stdbool.h>
#include <stdio.h>

enum { WIDTH = 96, HEIGHT = 40, DEPTH = 65536 };

static bool is_inside(double u, double v) {
  double x = 0;
  double y = 0;
  for (int k = 0; k < DEPTH; k++) {
    double xx = x * x;
    double yy = y * y;
    if (xx + yy > 4) return false;
    y = x * y * 2 + v;
    x = xx - yy + u;
  }
  return true;
}

int main(void) {
  for (int row = 0; row < HEIGHT; row++) {
    double v = row * (2.5 / HEIGHT) - 1.25;
    for (int column = 0; column < WIDTH; column++)
      putchar(is_inside(column * (3.0 / WIDTH) - 2, v) ? '*' : '.');
    putchar('\n');
  }
  return 0;
}
