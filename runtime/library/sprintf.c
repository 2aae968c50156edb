#include "runtime/library/conversion.h"

#include "runtime/text.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

enum {
  USUAL_SIZE = 64,
  // libc works on several copies of a long fraction, and those count as the program's memory.
  BYTES_PER_DIGIT = 8,
};

typedef struct {
  char text[16]; // what libc gets: flags, *.*, a length and the conversion
  int width;
  int precision;
} Specification;

static void append_formatted(FormatCall *call, const char *format, ...) {
  ByteVector *text = call->text;
  for (size_t room = USUAL_SIZE;;) {
    RESERVE(call->pool, text, room);
    va_list arguments;
    va_start(arguments, format);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    locale_t hosts = enter_c_locale();
    int size = vsnprintf((char *)text->items + text->count, room, format, arguments);
    leave_c_locale(hosts);
#pragma GCC diagnostic pop
    va_end(arguments);
    if (size < 0) pool_fail(call->pool, ESO_NO_MEMORY);
    if ((size_t)size < room) {
      text->count += (size_t)size;
      return;
    }
    room = (size_t)size + 1;
  }
}

static uint64_t take_integer(FormatCall *call, Type type) {
  const Argument *argument = take_argument(call);
  if (argument->is_pointer || type_is_float(argument->type))
    refuse_conversion(call, "needs an integer, but gets a %s",
                      argument->is_pointer ? "pointer" : "floating number");
  return wrap_integer(argument->value.bits, type);
}

static long double take_real(FormatCall *call, Type type) {
  const Argument *argument = take_argument(call);
  if (argument->is_pointer || !type_is_float(argument->type))
    refuse_conversion(call, "needs a floating number, but gets %s",
                      argument->is_pointer ? "a pointer" : "an integer");
  return value_to_real(value_convert(argument->value, argument->type, type), type);
}

static int affordable(FormatCall *call, int64_t count, uint64_t bytes_each) {
  uint64_t size = (uint64_t)(count < 0 ? -count : count);
  if (size >= INT_MAX || size * bytes_each > budget_left(call->pool->budget))
    pool_fail(call->pool, ESO_NO_MEMORY);
  return (int)count;
}

// flags width? ('.' precision)?
static char *take_specification(FormatCall *call, Specification *specification,
                                int64_t *precision) {
  char *end = stpcpy(specification->text, "%");
  while (is_one_of(peek_format(call), "-+ #0'")) {
    char flag = (char)take_format(call);
    if (flag != '\'' && !strchr(specification->text, flag)) *end++ = flag;
  }
  bool is_passed = accept_format(call, '*');
  int64_t width = is_passed ? (int64_t)take_integer(call, TYPE_I32) : take_digits(call);
  specification->width = affordable(call, is_passed ? width : MAX(width, 0), 1);
  *precision = -1;
  if (accept_format(call, '.')) {
    is_passed = accept_format(call, '*');
    *precision = is_passed ? (int64_t)take_integer(call, TYPE_I32) : take_digits(call);
    *precision = MAX(*precision, is_passed ? -1 : 0);
  }
  return stpcpy(end, "*.*");
}

static void convert(FormatCall *call) {
  Specification spec = {0};
  int64_t precision;
  char *end = take_specification(call, &spec, &precision);
  bool is_plain = call->at == call->conversion_start + 1;
  Length length = take_length(call);
  int conversion = take_format(call);
  if (conversion == '%') {
    PUSH(call->pool, call->text, '%');
  } else if (conversion == 'c') {
    stpcpy(end - strlen(".*"), "c");
    append_formatted(call, spec.text, spec.width, (int)take_integer(call, TYPE_U8));
  } else if (conversion == 's') {
    const Argument *string = take_pointer(call);
    size_t size = strnlen((const char *)string->bytes, MIN(string->room, (uint64_t)precision));
    *end = 's';
    append_formatted(call, spec.text, spec.width, affordable(call, (int64_t)size, 1),
                     string->bytes);
  } else if (conversion == 'd' && is_plain) {
    // By far the most common conversion, and libc takes five times as long over it.
    Digits digits = digits_of(take_integer(call, signed_type(length.integer_size)), false);
    append_bytes(call->pool, call->text, first_digit(&digits), digits.size);
  } else if (is_one_of(conversion, "diouxX")) {
    Type type = (is_one_of(conversion, "di") ? signed_type : unsigned_type)(length.integer_size);
    *stpcpy(end, "ll") = (char)conversion;
    append_formatted(call, spec.text, spec.width, affordable(call, precision, 1),
                     (long long)take_integer(call, type));
  } else if (is_one_of(conversion, "aAeEfFgG")) {
    bool is_long = length.real_type == TYPE_LONG_DOUBLE;
    long double real = take_real(call, is_long ? TYPE_LONG_DOUBLE : TYPE_F64);
    spec.precision = affordable(call, precision, BYTES_PER_DIGIT);
    *stpcpy(end, is_long ? "L" : "") = (char)conversion;
    if (is_long)
      append_formatted(call, spec.text, spec.width, spec.precision, real);
    else
      append_formatted(call, spec.text, spec.width, spec.precision, (double)real);
  } else {
    refuse_conversion(call, "is not a conversion that can be written");
  }
}

void call_sprintf(void *format_call) {
  FormatCall *call = format_call;
  call->text->count = 0;
  while (peek_format(call) != END_OF_FORMAT) {
    int byte = take_format(call);
    if (byte == '%') {
      start_conversion(call);
      convert(call);
    } else {
      PUSH(call->pool, call->text, (uint8_t)byte);
    }
  }
}
