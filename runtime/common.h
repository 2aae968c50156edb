// What every part of eso uses: basic types, small helpers and the limits on a program.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define BIT(n) (UINT64_C(1) << (n))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))

// Where nothing is optimized, the copies would stay whole, and take minutes to compile.
#ifdef __OPTIMIZE__
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#else
#define ALWAYS_INLINE static inline
#endif

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "eso needs a little-endian host");

// A position, address or index that isn't there.
#define NONE UINT32_MAX

// docs/limits.md states these for users.
enum {
  MAX_SOURCE_SIZE = 1 << 27,
  MAX_INSTRUCTIONS = 1 << 27,
  MAX_REGISTERS = 1 << 24,
  MAX_VARIABLES = 1 << 20,
  MAX_POINTERS = 256,
  MAX_FORMAT_ARGUMENTS = 256,
  MAX_NESTING = 1 << 20,
  MAX_CALL_DEPTH = 1 << 22,
};

// Bytes that something else owns.
typedef struct {
  const uint8_t *bytes;
  size_t size;
} Span;

static inline Span span_from(Span span, size_t start) {
  return (Span){span.bytes + start, span.size - start};
}

// Of positions or offsets, without its end.
typedef struct {
  uint32_t start, end;
} Range;

static inline bool range_holds(Range range, uint32_t position) {
  return position >= range.start && position < range.end;
}

static inline bool is_space(int byte) {
  return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline int lowercase(int byte) {
  return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

static inline bool is_letter(int byte) {
  return lowercase(byte) >= 'a' && lowercase(byte) <= 'z';
}

static inline bool is_alphanumeric(int byte) {
  return is_letter(byte) || (byte >= '0' && byte <= '9');
}

// The value of a hexadecimal digit, or -1.
static inline int digit_value(int byte) {
  if (byte >= '0' && byte <= '9') return byte - '0';
  int lower = byte | 0x20;
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

static inline bool fits_int32(int64_t value) {
  return value >= INT32_MIN && value <= INT32_MAX;
}

// How many times an odd step must be added to 1 for the sum to wrap round to 0. That is the
// negative of its inverse, of which each round of Newton's method doubles the bits that are right.
static inline uint64_t odd_steps_to_zero(uint64_t step) {
  uint64_t inverse = step;
  while (step * inverse != 1) inverse *= 2 - step * inverse;
  return -inverse;
}

// FNV-1a. With a seed that a program can't know, it can't choose strings that collide.
static inline uint64_t hash_with_seed(Span span, uint64_t seed) {
  uint64_t hash = 0xcbf29ce484222325 ^ seed;
  for (size_t i = 0; i < span.size; i++) hash = (hash ^ span.bytes[i]) * 0x100000001b3;
  return hash;
}

static inline uint64_t hash_bytes(Span span) {
  return hash_with_seed(span, 0);
}

// Removes the lowest bit that is set, and returns its number.
static inline unsigned take_bit(uint64_t *mask) {
  unsigned bit = (unsigned)__builtin_ctzll(*mask);
  *mask &= *mask - 1;
  return bit;
}

// Sets of small numbers, as arrays of words.
static inline bool bits_have(const uint64_t *bits, size_t number) {
  return bits[number / 64] & BIT(number % 64);
}

static inline void bits_add(uint64_t *bits, size_t number) {
  bits[number / 64] |= BIT(number % 64);
}

static inline void bits_remove(uint64_t *bits, size_t number) {
  bits[number / 64] &= ~BIT(number % 64);
}
