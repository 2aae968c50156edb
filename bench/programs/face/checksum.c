/* The twin of checksum.face. */
#include <stdio.h>

enum { BYTE_VALUES = 256, MODULUS = 65521 };

int main(void) {
  static unsigned char buffer[65536];
  static long counts[BYTE_VALUES];
  long low = 1;
  long high = 0;
  size_t size;
  while ((size = fread(buffer, 1, sizeof buffer, stdin)) > 0) {
    for (size_t i = 0; i < size; i++) {
      low = (low + buffer[i]) % MODULUS;
      high = (high + low) % MODULUS;
      counts[buffer[i]]++;
    }
  }
  for (int value = 0; value < BYTE_VALUES; value++)
    if (counts[value]) printf("%ld\n", counts[value]);
  printf("%ld\n", high * 65536 + low);
  return 0;
}
