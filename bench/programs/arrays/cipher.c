/* Xors a message with a pad and translates it through a table. The twin of cipher.reg. */
#include <stdint.h>
#include <stdio.h>

enum { LENGTH = 4099, ROUNDS = 15000 };

static uint8_t table[256], message[LENGTH], pad[LENGTH];

static uint8_t below(int bound) {
  static long state = 17;
  state = state * 48271 % 2147483647;
  return (uint8_t)(state % bound);
}

static void mask(void) {
  for (int i = 0; i < LENGTH; i++) message[i] ^= pad[i];
}

static void replace(void) {
  for (int i = 0; i < LENGTH; i++) message[i] = table[message[i]];
}

int main(void) {
  for (int i = 0; i < 256; i++) table[i] = (uint8_t)i;
  for (int size = 256; size > 1; size--) {
    uint8_t other = below(size);
    uint8_t entry = table[other];
    table[other] = table[size - 1];
    table[size - 1] = entry;
  }
  for (int i = 0; i < LENGTH; i++) message[i] = below(256);
  for (int i = 0; i < LENGTH; i++) pad[i] = below(256);

  for (int round = 0; round < ROUNDS; round++) {
    mask();
    replace();
  }

  long hash = 0;
  for (int i = 0; i < LENGTH; i++) hash = (hash * 257 + message[i]) % 1000000007;
  printf("%ld\n", hash);
  return 0;
}
