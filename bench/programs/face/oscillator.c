/* The twin of oscillator.face. */
#include <stdio.h>

enum { STEPS = 15000000 };

static void follow(double *place, double *speed, double *sum, double step) {
  for (long n = 0; n < STEPS; n++) {
    *speed += ((1 - *place * *place) * *speed - *place) * step;
    *place += *speed * step;
    *sum += *speed * *speed;
  }
}

int main(void) {
  double place = 2;
  double speed = 0;
  double sum = 0;
  follow(&place, &speed, &sum, 0.001);
  printf("%.6f %.6f %.3f\n", place, speed, sum);
  return 0;
}
