/* Blends one picture of bytes into another and brightens it, often. The twin of blend.face. */
#include <stdio.h>

enum { PIXELS = 81 * 81, PASSES = 15000, MULTIPLIER = 1111, MODULUS = 1000003 };

int main(void) {
  static unsigned char picture[PIXELS];
  static unsigned char overlay[PIXELS];
  int random = 1;
  for (int i = 0; i < PIXELS; i++) {
    random = random * MULTIPLIER % MODULUS;
    picture[i] = (unsigned char)random;
    random = random * MULTIPLIER % MODULUS;
    overlay[i] = (unsigned char)random;
  }

  int hash = 0;
  for (int pass = 0; pass < PASSES; pass++) {
    random = random * MULTIPLIER % MODULUS;
    int light = random % 32;
    for (int i = 0; i < PIXELS; i++)
      picture[i] = (unsigned char)(picture[i] / 2 + overlay[i] / 2 + light);
    hash = (hash * MULTIPLIER + picture[random % PIXELS]) % MODULUS;
  }
  printf("%d\n", hash);
  return 0;
}
