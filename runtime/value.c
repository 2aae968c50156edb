#include "runtime/value.h"

#include <math.h>

const char type_names[TYPE_COUNT][4] = {"i8",  "u8",  "i16", "u16", "i32", "u32",
                                        "i64", "u64", "f32", "f64", "ld"};

static Value from_float(float number) {
  Value value = {0};
  value.f32 = number;
  return value;
}

static Value from_double(double number) {
  return (Value){.f64 = number};
}

static Value from_long_double(long double number) {
  Value value = {.long_double = {0}};
  memcpy(value.long_double, &number, LONG_DOUBLE_BYTES);
  return value;
}

static long double as_long_double(Value value) {
  long double number;
  memcpy(&number, value.long_double, sizeof number);
  return number;
}

long double value_to_real(Value value, Type type) {
  switch (type) {
  case TYPE_F32: return value.f32;
  case TYPE_F64: return value.f64;
  case TYPE_LONG_DOUBLE: return as_long_double(value);
  case TYPE_U64: return (long double)value.bits;
  default: return (long double)(int64_t)value.bits;
  }
}

// What doesn't fit becomes the smallest integer, on every host as on x86-64.
static uint64_t truncate_real(long double number, Type to) {
  if (number >= -0x1p63L && number < 0x1p63L) return (uint64_t)(int64_t)number;
  return to == TYPE_U64 && number > 0 && number < 0x1p64L ? (uint64_t)number : BIT(63);
}

long double value_to_shown_real(Value value, Type type) {
  long double real = value_to_real(value, type);
  return isnan(real) ? NAN : real;
}

Value value_from_real(long double number, Type type) {
  switch (type) {
  case TYPE_F32: return from_float((float)number);
  case TYPE_F64: return from_double((double)number);
  case TYPE_LONG_DOUBLE: return from_long_double(number);
  default: return (Value){wrap_integer(truncate_real(number, type), type)};
  }
}

Value value_convert(Value value, Type from, Type to) {
  if (from == to) return value;
  if (!type_is_float(from) && !type_is_float(to)) return (Value){wrap_integer(value.bits, to)};
  return value_from_real(value_to_real(value, from), to); // the first is exact, so one rounding
}

#define DEFINE_REAL_COMPUTE(name, Real, suffix)        \
  static Real name(Opcode op, Real left, Real right) { \
    switch (op) {                                      \
    case OP_ADD: return left + right;                  \
    case OP_SUB: return left - right;                  \
    case OP_MUL: return left * right;                  \
    case OP_DIV: return left / right;                  \
    case OP_MOD: return fmod##suffix(left, right);     \
    case OP_LT: return (Real)(left < right);           \
    case OP_GT: return (Real)(left > right);           \
    case OP_EQ: return (Real)(left == right);          \
    case OP_MIN: return fmin##suffix(left, right);     \
    case OP_MAX: return fmax##suffix(left, right);     \
    default: return pow##suffix(left, right);          \
    }                                                  \
  }

DEFINE_REAL_COMPUTE(compute_float, float, f)
DEFINE_REAL_COMPUTE(compute_double, double, )
DEFINE_REAL_COMPUTE(compute_long_double, long double, l)

bool value_compute(Opcode op, Type type, Value left, Value right, Value *result) {
  if (type == TYPE_F32) {
    *result = from_float(compute_float(op, left.f32, right.f32));
  } else if (type == TYPE_F64) {
    *result = from_double(compute_double(op, left.f64, right.f64));
  } else if (type == TYPE_LONG_DOUBLE) {
    *result =
        from_long_double(compute_long_double(op, as_long_double(left), as_long_double(right)));
  } else if (op == OP_POW) {
    double power =
        pow(value_convert(left, type, TYPE_F64).f64, value_convert(right, type, TYPE_F64).f64);
    *result = value_convert(from_double(power), TYPE_F64, type);
  } else {
    if ((op == OP_DIV || op == OP_MOD) && right.bits == 0) return false;
    *result = (Value){wrap_integer(integer_compute(op, type, left.bits, right.bits), type)};
  }
  return true;
}

const MathVersions math_functions[] = {
#define X(name) {name##f, name, name##l},
    MATH_FUNCTIONS(X)
#undef X
};

Value value_math(MathFunction function, Type type, Value value) {
  const MathVersions *versions = &math_functions[function];
  if (type == TYPE_F64) return from_double(versions->of_double(value.f64));
  if (type == TYPE_F32) return from_float(versions->of_float(value.f32));
  if (type == TYPE_LONG_DOUBLE)
    return from_long_double(versions->of_long_double(as_long_double(value)));
  if (function == MATH_fabs) {
    bool negative = type_is_signed(type) && (int64_t)value.bits < 0;
    return (Value){wrap_integer(negative ? -value.bits : value.bits, type)};
  }
  double result = versions->of_double(value_convert(value, type, TYPE_F64).f64);
  return value_convert(from_double(result), TYPE_F64, type);
}

bool value_test(Opcode op, Type type, Value left, Value right) {
  if (!type_is_float(type)) return integer_test(op, type, left.bits, right.bits);
  return (value_to_real(left, type) == value_to_real(right, type)) == (op == OP_JEQ);
}
