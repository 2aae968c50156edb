/* The twin of base64.face. */
#include <stdio.h>

int main(void) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  unsigned char bytes[3];
  while (fread(bytes, 1, sizeof bytes, stdin) == sizeof bytes) {
    long value = 0;
    for (int i = 0; i < 3; i++) value = value * 256 + bytes[i];
    char text[4];
    for (int i = 3; i >= 0; i--, value /= 64) text[i] = digits[value % 64];
    fwrite(text, 1, sizeof text, stdout);
  }
  return 0;
}
