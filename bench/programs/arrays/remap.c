/* Maps an array of unsigned ints element by element, many times. The twin of remap.face. */
#include <stdio.h>

enum { COUNT = 4099, PASSES = 15000, MULTIPLIER = 1111, MODULUS = 1000003 };

int main(void) {
  static unsigned numbers[COUNT];
  static unsigned partners[COUNT];
  unsigned random = 1;
  for (int i = 0; i < COUNT; i++) {
    numbers[i] = random = random * MULTIPLIER % MODULUS;
    partners[i] = random = random * MULTIPLIER % MODULUS;
  }

  for (unsigned pass = 0; pass < PASSES; pass++) {
    for (int i = 0; i < COUNT; i++) numbers[i] = (numbers[i] * 5 + pass) ^ partners[i];
  }

  unsigned hash = 0;
  for (int i = 0; i < COUNT; i++) hash = hash * MULTIPLIER + numbers[i];
  printf("%u\n", hash);
  return 0;
}
