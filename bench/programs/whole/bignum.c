/* Sums the products of long random numbers, in limbs of 28 bits. The twin of bignum.reg. */
#include <stdint.h>
#include <stdio.h>

enum { LIMBS = 301, SUM_LIMBS = 2 * LIMBS + 2, BITS = 28, MASK = (1 << BITS) - 1, PAIRS = 500 };

static uint32_t x[LIMBS], y[LIMBS], product[SUM_LIMBS], sum[SUM_LIMBS];

static void make_number(uint32_t *number) {
  static uint64_t state = 3;
  for (int i = 0; i < LIMBS; i++) {
    state = state * 48271 % 2147483647;
    number[i] = (uint32_t)(state & MASK);
  }
}

static void multiply(void) {
  for (int i = 0; i < 2 * LIMBS; i++) product[i] = 0;
  for (int i = 0; i < LIMBS; i++) {
    uint64_t carry = 0;
    for (int j = 0; j < LIMBS; j++) {
      uint64_t column = (uint64_t)x[i] * y[j] + product[i + j] + carry;
      carry = column >> BITS;
      product[i + j] = (uint32_t)(column & MASK);
    }
    product[i + LIMBS] = (uint32_t)carry;
  }
}

static void add(void) {
  uint32_t carry = 0;
  for (int i = 0; i < SUM_LIMBS; i++) {
    uint32_t column = sum[i] + product[i] + carry;
    carry = column >> BITS;
    sum[i] = column & MASK;
  }
}

static long residue(void) {
  long rest = 0;
  for (int i = SUM_LIMBS - 1; i >= 0; i--) rest = ((rest << BITS) + sum[i]) % 1000000007;
  return rest;
}

int main(void) {
  for (int pair = 0; pair < PAIRS; pair++) {
    make_number(x);
    make_number(y);
    multiply();
    add();
  }
  printf("%ld\n", residue());
  return 0;
}
