/* The twin of crc.reg. */
#include <stdio.h>

int main(void) {
  static unsigned long table[256];
  for (unsigned long i = 0; i < 256; i++) {
    unsigned long entry = i;
    for (int bit = 0; bit < 8; bit++) entry = entry & 1 ? entry >> 1 ^ 0xedb88320 : entry >> 1;
    table[i] = entry;
  }
  static unsigned char buffer[65536];
  unsigned long crc = 0xffffffff;
  size_t size;
  while ((size = fread(buffer, 1, sizeof buffer, stdin)) > 0)
    for (size_t i = 0; i < size; i++) crc = crc >> 8 ^ table[(crc ^ buffer[i]) & 0xff];
  printf("%lx\n", crc ^ 0xffffffff);
  return 0;
}
