#include "runtime/library/numerals.h"

#include "runtime/text.h"

#include <math.h>
#include <stdlib.h>

// Past this many digits, it can only matter to a long double whether any other is not 0.
enum { DECISIVE_DIGITS = 11600, HUGE_EXPONENT = 100000 };

static bool accept(Cursor *cursor, int byte) {
  bool matches = (cursor_peek(cursor) | (byte >= 'a' ? 0x20 : 0)) == byte;
  if (matches) cursor_advance(cursor);
  return matches;
}

static bool accept_word(Cursor *cursor, const char *word) {
  while (*word && accept(cursor, *word)) word++;
  return !*word;
}

static bool take_minus(Cursor *cursor) {
  return !accept(cursor, '+') && accept(cursor, '-');
}

// Returns -1 if there is none.
static int take_digit(Cursor *cursor, int base) {
  int digit = digit_value(cursor_peek(cursor));
  if (digit < 0 || digit >= base) return -1;
  cursor_advance(cursor);
  return digit;
}

// Returns false if it is more than 64 bits hold.
static bool take_magnitude(Cursor *cursor, int base, uint64_t *magnitude) {
  bool fits = true;
  *magnitude = 0;
  for (int digit; (digit = take_digit(cursor, base)) >= 0;)
    fits = fits && !__builtin_mul_overflow(*magnitude, base, magnitude) &&
           !__builtin_add_overflow(*magnitude, digit, magnitude);
  if (!fits) *magnitude = UINT64_MAX;
  return fits;
}

bool read_integer_numeral(Cursor *cursor, int conversion, Value *value) {
  int base = conversion == 'o' ? 8 : is_one_of(conversion, "xX") ? 16 : 10;
  bool is_negative = take_minus(cursor);
  const char *start = cursor->at;
  if (is_one_of(conversion, "ixX") && accept(cursor, '0'))
    base = accept(cursor, 'x') || base == 16 ? 16 : 8;
  bool fits = take_magnitude(cursor, base, &value->bits);
  if (is_one_of(conversion, "di"))
    value->bits = MIN(value->bits, (uint64_t)INT64_MAX + is_negative);
  else if (!fits)
    is_negative = false;
  if (is_negative) value->bits = -value->bits;
  return cursor->at > start;
}

// The digits of a real number without its point, which is what strtod reads alike in any locale.
typedef struct {
  char text[sizeof "0x0" + DECISIVE_DIGITS + sizeof "1e" + LONGEST_NUMBER];
  size_t count;  // of the significant digits in it
  int64_t shift; // how many places to the right of the last the point belongs
  bool has_digits;
  bool has_more; // that aren't 0
} Mantissa;

static void take_digit_run(Cursor *cursor, int base, Mantissa *mantissa, bool is_fraction) {
  for (int digit; (digit = take_digit(cursor, base)) >= 0; mantissa->has_digits = true) {
    mantissa->shift -= is_fraction;
    if (mantissa->count == DECISIVE_DIGITS) {
      mantissa->shift++;
      mantissa->has_more |= digit != 0;
    } else if (digit != 0 || mantissa->count > 0) {
      mantissa->text[strlen("0x0") + mantissa->count++] = cursor->at[-1];
    }
  }
}

static int64_t take_exponent(Cursor *cursor) {
  bool is_negative = take_minus(cursor);
  uint64_t magnitude;
  take_magnitude(cursor, 10, &magnitude);
  return (int64_t)MIN(magnitude, BIT(60)) * (is_negative ? -1 : 1);
}

static bool read_finite(Cursor *cursor, Type type, long double *real) {
  Mantissa mantissa;
  mantissa.count = 0;
  mantissa.shift = -1; // for the digit that stands for all those that are left out
  mantissa.has_more = false;
  mantissa.has_digits = accept(cursor, '0');
  // glibc doesn't take the x if the width leaves no room after it.
  bool is_hexadecimal = mantissa.has_digits && cursor->width > 1 && accept(cursor, 'x');
  int base = is_hexadecimal ? 16 : 10;
  char letter = is_hexadecimal ? 'p' : 'e';
  mantissa.has_digits &= !is_hexadecimal;
  take_digit_run(cursor, base, &mantissa, false);
  bool has_point = accept(cursor, '.');
  if (has_point) take_digit_run(cursor, base, &mantissa, true);
  int64_t exponent = mantissa.has_digits && accept(cursor, letter) ? take_exponent(cursor) : 0;
  exponent += mantissa.shift * (is_hexadecimal ? 4 : 1);

  char *end = stpcpy(mantissa.text, is_hexadecimal ? "0x" : "00");
  *end = '0';
  end += 1 + mantissa.count;
  *end++ = mantissa.has_more ? '1' : '0';
  *end++ = letter;
  *write_number(end, (uint64_t)MAX(MIN(exponent, HUGE_EXPONENT), -HUGE_EXPONENT), false) = '\0';
  *real = type == TYPE_F32   ? strtof(mantissa.text, NULL)
          : type == TYPE_F64 ? strtod(mantissa.text, NULL)
                             : strtold(mantissa.text, NULL);
  return mantissa.has_digits || (is_hexadecimal && has_point);
}

bool read_real_numeral(Cursor *cursor, Type type, Value *value) {
  bool is_negative = take_minus(cursor);
  long double real;
  bool is_valid;
  if (accept(cursor, 'n')) {
    real = NAN;
    is_valid = accept_word(cursor, "an");
  } else if (accept(cursor, 'i')) {
    real = INFINITY;
    is_valid = accept_word(cursor, "nf") && (!accept(cursor, 'i') || accept_word(cursor, "nity"));
  } else {
    is_valid = read_finite(cursor, type, &real);
  }
  *value = value_from_real(is_negative ? -real : real, type);
  return is_valid;
}
