// The types of numbers, and arithmetic on them. The compiler folds constants with the same
// functions that the VM runs.
#pragma once

#include "runtime/bytecode/opcodes.h"

#include <float.h>
#include <string.h>

// An integer type's number is twice the log of its size, plus one if it is unsigned.
typedef enum {
  TYPE_I8,
  TYPE_U8,
  TYPE_I16,
  TYPE_U16,
  TYPE_I32,
  TYPE_U32,
  TYPE_I64,
  TYPE_U64,
  TYPE_F32,
  TYPE_F64,
  TYPE_LONG_DOUBLE,
  TYPE_COUNT
} Type;

// An integer fills all of `bits`, extended as its type says.
typedef union {
  uint64_t bits;
  float f32;
  double f64;
  uint8_t long_double[16];
} Value;

extern const char type_names[TYPE_COUNT][4];

static inline bool type_is_float(Type type) {
  return type >= TYPE_F32;
}

static inline bool type_is_signed(Type type) {
  return type % 2 == 0;
}

static inline unsigned type_log_size(Type type) {
  return type_is_float(type) ? type - TYPE_F32 + 2 : type / 2;
}

static inline unsigned type_size(Type type) {
  return 1U << type_log_size(type);
}

// An integer of less than 64 bits.
static inline bool type_is_narrow(Type type) {
  return type < TYPE_I64;
}

static inline Type unsigned_type(unsigned size) {
  return (Type)(2 * __builtin_ctz(size) + 1);
}

static inline Type signed_type(unsigned size) {
  return (Type)(2 * __builtin_ctz(size));
}

// Cuts a number down to an integer type, and extends it again.
static inline uint64_t wrap_integer(uint64_t bits, Type type) {
  unsigned spare = 64 - (8U << (type / 2));
  bits <<= spare;
  return type_is_signed(type) ? (uint64_t)((int64_t)bits >> spare) : bits >> spare;
}

ALWAYS_INLINE uint64_t load_bits(const void *bytes, unsigned log_size) {
  uint8_t u8;
  uint16_t u16;
  uint32_t u32;
  uint64_t u64;
  switch (log_size) {
  case 0: memcpy(&u8, bytes, 1); return u8;
  case 1: memcpy(&u16, bytes, 2); return u16;
  case 2: memcpy(&u32, bytes, 4); return u32;
  default: memcpy(&u64, bytes, 8); return u64;
  }
}

ALWAYS_INLINE void store_bits(void *bytes, unsigned log_size, uint64_t bits) {
  switch (log_size) {
  case 0: memcpy(bytes, &bits, 1); break;
  case 1: memcpy(bytes, &bits, 2); break;
  case 2: memcpy(bytes, &bits, 4); break;
  default: memcpy(bytes, &bits, 8); break;
  }
}

// The x87 format fills only ten of its sixteen bytes, and a store leaves the others alone.
enum { LONG_DOUBLE_BYTES = LDBL_MANT_DIG == 64 ? 10 : sizeof(long double) };

static inline Value value_load(const void *bytes, Type type) {
  Value value = {.bits = load_bits(bytes, type_log_size(type))};
  if (type == TYPE_LONG_DOUBLE) memcpy(&value, bytes, sizeof value);
  if (!type_is_float(type)) value.bits = wrap_integer(value.bits, type);
  return value;
}

static inline Value value_from_bits(uint64_t bits, Type type) {
  return (Value){type == TYPE_F64 ? bits : wrap_integer(bits, type == TYPE_F32 ? TYPE_U32 : type)};
}

static inline void value_store(void *bytes, Type type, Value value) {
  if (type == TYPE_LONG_DOUBLE)
    memcpy(bytes, &value, LONG_DOUBLE_BYTES);
  else
    store_bits(bytes, type_log_size(type), value.bits);
}

Value value_convert(Value value, Type from, Type to);
long double value_to_real(Value value, Type type);
// The same without the sign of a NaN, in which processors differ.
long double value_to_shown_real(Value value, Type type);
Value value_from_real(long double number, Type type);

// Computes an opcode from OP_ADD to OP_POW. Returns false for an integer division by zero.
bool value_compute(Opcode op, Type type, Value left, Value right, Value *result);
Value value_math(MathFunction function, Type type, Value value);

typedef struct {
  float (*of_float)(float);
  double (*of_double)(double);
  long double (*of_long_double)(long double);
} MathVersions;
extern const MathVersions math_functions[];

// Whether an opcode from OP_JEQ to OP_JLE jumps.
bool value_test(Opcode op, Type type, Value left, Value right);

// value_compute for the integer types, up to OP_MAX. The divisor must not be zero.
ALWAYS_INLINE uint64_t integer_compute(Opcode op, Type type, uint64_t left, uint64_t right) {
  bool is_signed = type_is_signed(type);
  bool less = is_signed ? (int64_t)left < (int64_t)right : left < right;
  switch (op) {
  case OP_ADD: return left + right;
  case OP_SUB: return left - right;
  case OP_MUL: return left * right;
  case OP_DIV:
    if (!is_signed) return left / right;
    return right == UINT64_MAX ? -left : (uint64_t)((int64_t)left / (int64_t)right);
  case OP_MOD:
    if (!is_signed) return left % right;
    return right == UINT64_MAX ? 0 : (uint64_t)((int64_t)left % (int64_t)right);
  case OP_AND: return left & right;
  case OP_OR: return left | right;
  case OP_XOR: return left ^ right;
  case OP_SHL: return left << (right % 64);
  case OP_SHR: return is_signed ? (uint64_t)((int64_t)left >> (right % 64)) : left >> (right % 64);
  case OP_LT: return less;
  case OP_GT: return !less && left != right;
  case OP_EQ: return left == right;
  case OP_MIN: return less ? left : right;
  default: return less ? right : left;
  }
}

// value_test for the integer types.
ALWAYS_INLINE bool integer_test(Opcode op, Type type, uint64_t left, uint64_t right) {
  if (op == OP_JLT) return integer_compute(OP_LT, type, left, right);
  if (op == OP_JLE) return !integer_compute(OP_GT, type, left, right);
  return (left == right) == (op == OP_JEQ);
}
