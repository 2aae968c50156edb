/* LZW coding of random texts, with an open-addressing dictionary. The twin of lzw.reg. */
#include <stdint.h>
#include <stdio.h>

enum { LENGTH = 0x40000, SLOTS = 0x2000, CODES = 0x1000, TEXTS = 20 };

static uint8_t text[LENGTH];
static uint32_t keys[SLOTS];
static uint16_t codes[SLOTS], next_code;
static unsigned long emitted, hash;

static void make_text(void) {
  static uint32_t state = 1;
  for (int i = 0; i < LENGTH; i++) {
    state = (state * 0x41c64e6dU + 0x3039U) & 0x7fffffff;
    text[i] = (uint8_t)('a' + (state >> 16 & state >> 20 & 15));
  }
}

static void reset(void) {
  for (int slot = 0; slot < SLOTS; slot++) keys[slot] = 0;
  next_code = 256;
}

static uint32_t find(uint32_t key) {
  uint32_t slot = key * 0x9e3779b1U >> 19;
  while (keys[slot] != 0 && keys[slot] != key) slot = (slot + 1) % SLOTS;
  return slot;
}

static void emit(uint32_t code) {
  emitted++;
  hash = (hash * 33 ^ code) & 0xfffffff;
}

static void encode(void) {
  reset();
  uint32_t matched = text[0];
  for (int i = 1; i < LENGTH; i++) {
    uint32_t key = matched << 8 | text[i];
    uint32_t slot = find(key);
    if (keys[slot] != 0) {
      matched = codes[slot];
      continue;
    }
    emit(matched);
    if (next_code < CODES) {
      keys[slot] = key;
      codes[slot] = next_code++;
    } else {
      reset();
    }
    matched = text[i];
  }
  emit(matched);
}

int main(void) {
  for (int round = 0; round < TEXTS; round++) {
    make_text();
    encode();
  }
  printf("%lx %lx\n", emitted, hash);
  return 0;
}
