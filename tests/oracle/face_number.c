// face's number modes and operators.
#include <ctype.h>
#include <float.h>
#include <math.h>
#include <string.h>

#include "face.h"

enum { LONG_DOUBLE_BYTES = LDBL_MANT_DIG == 64 ? 10 : sizeof(long double) };

typedef union {
  uint64_t integer;
  float f;
  double d;
  long double e;
} Raw;

Mode face_mode(int letter, bool uppercase_is_signed) {
  Kind integer = (isupper(letter) != 0) == uppercase_is_signed ? SIGNED : UNSIGNED;
  switch (tolower(letter)) {
  case 'c': return (Mode){integer, 1};
  case 's': return (Mode){integer, 2};
  case 'i': return (Mode){integer, 4};
  case 'l':
  case 'm': return (Mode){integer, 8};
  case 'f': return (Mode){FLOATING, 4};
  case 'd': return (Mode){FLOATING, 8};
  case 'e': return (Mode){FLOATING, 16};
  case 'p': return (Mode){POINTERS, 8};
  }
  return (Mode){0};
}

Number face_integer(int64_t value) {
  return (Number){.kind = SIGNED, .bits = (uint64_t)value};
}

Number face_real(long double value) {
  return (Number){.kind = FLOATING, .real = value};
}

uint64_t face_as_integer(Face *face, Number number) {
  if (number.kind != FLOATING) return number.bits;
  if (!(fabsl(number.real) < 0x1p63L)) run_give_up(face->run, "a real too large for an integer");
  return (uint64_t)(int64_t)number.real;
}

long double face_as_real(Number number) {
  if (number.kind == FLOATING) return number.real;
  return number.kind == SIGNED ? (long double)(int64_t)number.bits : (long double)number.bits;
}

static unsigned char *value_bytes(Face *face, const Pointer *pointer, Mode mode) {
  if (mode.kind == POINTERS) run_fault(face->run, "a value in pointer mode");
  return face_bytes(face, pointer, mode.size);
}

Number face_load_as(Face *face, const Pointer *pointer, Mode mode) {
  Raw raw = {0};
  memcpy(&raw, value_bytes(face, pointer, mode), mode.size);
  if (mode.kind == FLOATING)
    return face_real(mode.size == 4 ? raw.f : mode.size == 8 ? raw.d : raw.e);
  if (mode.kind == SIGNED) return face_integer(sign_extend(raw.integer, mode.size));
  return (Number){.kind = UNSIGNED, .bits = raw.integer};
}

static void store_real(Face *face, unsigned char *bytes, size_t size, long double value) {
  if (isnan(value)) run_give_up(face->run, "the bits of a NaN");
  // Padding may be kept or cleared, which comes to the same only if it is clear already.
  for (size_t i = LONG_DOUBLE_BYTES; i < size; i++)
    if (bytes[i]) run_give_up(face->run, "the padding of a long double");
  Raw raw = size == 4   ? (Raw){.f = (float)value}
            : size == 8 ? (Raw){.d = (double)value}
                        : (Raw){.e = value};
  memcpy(bytes, &raw, size < LONG_DOUBLE_BYTES ? size : LONG_DOUBLE_BYTES);
}

void face_store_as(Face *face, const Pointer *pointer, Mode mode, Number number) {
  unsigned char *bytes = value_bytes(face, pointer, mode);
  if (mode.kind == FLOATING)
    store_real(face, bytes, mode.size, face_as_real(number));
  else
    memcpy(bytes, &(uint64_t){face_as_integer(face, number)}, mode.size);
}

Number face_load(Face *face, const Pointer *pointer) {
  return face_load_as(face, pointer, face->mode);
}

void face_store(Face *face, const Pointer *pointer, Number number) {
  face_store_as(face, pointer, face->mode, number);
}

void face_store_result(Face *face, const Pointer *pointer, int64_t value) {
  if (pointer->target != NOTHING) face_store(face, pointer, face_integer(value));
}

static uint64_t calculate_integer(Face *face, int operation, uint64_t a, uint64_t b) {
  bool is_signed = face->mode.kind == SIGNED;
  switch (operation) {
  case '+': return a + b;
  case '-': return a - b;
  case '*': return a * b;
  case '&': return a & b;
  case '|': return a | b;
  case '^': return a ^ b;
  case '=': return a == b;
  case '<': return is_signed ? (int64_t)a < (int64_t)b : a < b;
  case '>': return is_signed ? (int64_t)a > (int64_t)b : a > b;
  default: return run_divide(face->run, operation, a, b, is_signed);
  }
}

// Rounding first to long double and then to double would be wrong now and then. For float, the
// wider types have digits enough that it never is.
#define ROUNDED_ONCE(a, op, b) (face->mode.size == 16 ? (a op b) : ((double)a op(double) b))

static long double calculate_real(const Face *face, int operation, long double a, long double b) {
  switch (operation) {
  case '+': return ROUNDED_ONCE(a, +, b);
  case '-': return ROUNDED_ONCE(a, -, b);
  case '*': return ROUNDED_ONCE(a, *, b);
  case '/': return ROUNDED_ONCE(a, /, b);
  case '=': return a == b;
  case '<': return a < b;
  case '>': return a > b;
  default: return fmodl(a, b);
  }
}

Number face_calculate(Face *face, int operation, Number a, Number b) {
  if (face->mode.kind == FLOATING)
    return face_real(calculate_real(face, operation, face_as_real(a), face_as_real(b)));
  return (Number){.kind = face->mode.kind,
                  .bits = calculate_integer(face, operation, a.bits, b.bits)};
}
