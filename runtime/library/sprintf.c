#include "runtime/library/conversion.h"

#include "runtime/environment.h"
#include "runtime/text.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  USUAL_SIZE = 64,
  // libc pads slowly, and can't be interrupted, so wider fields are padded here.
  WIDEST_FOR_LIBC = 1024,
  // Nor is it quick with a huge precision, of which it keeps several copies. That counts as memory.
  BYTES_PER_DIGIT = 64,
};

typedef struct {
  char flags[8];
  int width;
  int64_t precision; // negative for none
} Specification;

// `arguments` are the precision, if the format takes one, and the value.
static void append_field(FormatCall *call, const char *flags, int width, const char *rest,
                         va_list arguments) {
  ByteVector *text = call->text;
  char format[48];
  char *end = stpcpy(stpcpy(format, "%"), flags);
  stpcpy(width ? write_number(end, (uint64_t)width, false) : end, rest);
  for (size_t room = USUAL_SIZE;;) {
    RESERVE(call->pool, text, room);
    va_list copy;
    va_copy(copy, arguments);
    locale_t hosts = enter_c_locale();
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    int size = vsnprintf((char *)text->items + text->count, room, format, copy);
#pragma GCC diagnostic pop
    leave_c_locale(hosts);
    va_end(copy);
    if (size < 0) pool_fail(call->pool, ESO_NO_MEMORY);
    if ((size_t)size < room) {
      text->count += (size_t)size;
      return;
    }
    room = (size_t)size + 1;
  }
}

static void pad(FormatCall *call, size_t at, uint8_t padding, size_t count) {
  ByteVector *text = call->text;
  RESERVE(call->pool, text, count);
  memmove(text->items + at + count, text->items + at, text->count - at);
  for (size_t end = at + count; at < end; at += LONG_TEXT) {
    if (count > LONG_TEXT) heed_alarm(call);
    memset(text->items + at, padding, MIN(end - at, LONG_TEXT));
  }
  text->count += count;
}

// The text ends with a field, and the same one byte wider. That shows what to pad with, and where.
static void widen(FormatCall *call, size_t start, size_t size, size_t width) {
  ByteVector *text = call->text;
  size_t at = start;
  while (at < start + size && text->items[at] == text->items[at + size]) at++;
  text->count = start + size;
  pad(call, at, text->items[at + size], width - size);
}

static void append_formatted(FormatCall *call, const Specification *spec, const char *rest, ...) {
  va_list arguments;
  va_start(arguments, rest);
  size_t start = call->text->count;
  append_field(call, spec->flags, spec->width > WIDEST_FOR_LIBC ? 0 : spec->width, rest, arguments);
  size_t size = call->text->count - start;
  if (size < (size_t)spec->width) {
    append_field(call, spec->flags, (int)size + 1, rest, arguments);
    widen(call, start, size, (size_t)spec->width);
  }
  va_end(arguments);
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
  return value_to_shown_real(value_convert(argument->value, argument->type, type), type);
}

static int affordable(FormatCall *call, int64_t count, uint64_t bytes_each) {
  uint64_t size = (uint64_t)(count < 0 ? -count : count);
  if (!budget_allows(call->pool->budget, MIN(size, BIT(50)) * bytes_each) || size >= INT_MAX)
    pool_fail(call->pool, ESO_NO_MEMORY);
  return (int)count;
}

static void add_flag(Specification *spec, char flag) {
  if (flag != '\'' && !strchr(spec->flags, flag)) spec->flags[strlen(spec->flags)] = flag;
}

// '*' (digits '$')?, if that comes next.
static bool take_passed_number(FormatCall *call, int64_t *number) {
  if (!accept_format(call, '*')) return false;
  call->chosen = take_argument_number(call);
  *number = (int64_t)take_integer(call, TYPE_I32);
  return true;
}

// (digits '$')? flags width? ('.' precision)?
static void take_specification(FormatCall *call, Specification *spec) {
  int64_t argument = take_argument_number(call);
  while (is_one_of(peek_format(call), "-+ #0'")) add_flag(spec, (char)take_format(call));
  int64_t width;
  if (!take_passed_number(call, &width)) width = take_digits(call);
  if (width < 0) add_flag(spec, '-');
  spec->width = affordable(call, llabs(width), 1);
  if (accept_format(call, '.') && !take_passed_number(call, &spec->precision))
    spec->precision = take_digits(call);
  spec->precision = MAX(spec->precision, -1);
  call->chosen = argument;
}

// Such conversions are by far the most common, and libc takes several times as long over them.
static bool is_plain(const Specification *spec) {
  return !spec->flags[0] && spec->width == 0 && spec->precision < 0;
}

static void convert_integer(FormatCall *call, const Specification *spec, Length length,
                            char conversion) {
  bool is_signed = is_one_of(conversion, "di");
  uint64_t value =
      take_integer(call, (is_signed ? signed_type : unsigned_type)(length.integer_size));
  if (is_plain(spec) &&
      (is_signed || conversion == 'x' || (conversion == 'u' && value <= INT64_MAX))) {
    RESERVE(call->pool, call->text, LONGEST_NUMBER);
    char *start = (char *)call->text->items;
    call->text->count =
        (size_t)(write_number(start + call->text->count, value, conversion == 'x') - start);
  } else {
    append_formatted(call, spec, (char[]){'.', '*', 'l', 'l', conversion, 0},
                     affordable(call, spec->precision, BYTES_PER_DIGIT), (long long)value);
  }
}

static void convert_real(FormatCall *call, const Specification *spec, Length length,
                         char conversion) {
  bool is_long = length.real_type == TYPE_LONG_DOUBLE;
  long double real = take_real(call, is_long ? TYPE_LONG_DOUBLE : TYPE_F64);
  int precision = affordable(call, spec->precision, BYTES_PER_DIGIT);
  if (is_long)
    append_formatted(call, spec, (char[]){'.', '*', 'L', conversion, 0}, precision, real);
  else
    append_formatted(call, spec, (char[]){'.', '*', conversion, 0}, precision, (double)real);
}

static void convert_string(FormatCall *call, const Specification *spec, bool wide) {
  const Argument *string = take_pointer(call);
  ByteVector *text = call->text;
  size_t start = text->count;
  size_t most = (size_t)MIN(string->room / (wide ? WIDE_SIZE : 1), (uint64_t)spec->precision);
  if (!wide)
    append_bytes(call->pool, text, string->bytes, strnlen((const char *)string->bytes, most));
  for (size_t i = 0; wide && i < most && load_bits(string->bytes + i * WIDE_SIZE, 2); i++) {
    if (i % LONG_TEXT == LONG_TEXT - 1) heed_alarm(call);
    PUSH(call->pool, text, as_ascii(call, load_bits(string->bytes + i * WIDE_SIZE, 2)));
  }
  size_t size = text->count - start;
  if (size < (size_t)spec->width)
    pad(call, start + (strchr(spec->flags, '-') ? size : 0), ' ', (size_t)spec->width - size);
}

static void convert_character(FormatCall *call, const Specification *spec, bool wide) {
  uint64_t code = take_integer(call, wide ? TYPE_U32 : TYPE_U8);
  uint8_t byte = wide ? as_ascii(call, code) : (uint8_t)code;
  if (is_plain(spec))
    PUSH(call->pool, call->text, byte);
  else
    append_formatted(call, spec, "c", (int)byte);
}

static void convert(FormatCall *call) {
  Specification spec = {.precision = -1};
  if (peek_format(call) < 'A') take_specification(call, &spec);
  Length length = take_length(call);
  int conversion = take_format(call);
  bool wide = is_wide(&conversion, length);
  if (is_one_of(conversion, "diouxX"))
    convert_integer(call, &spec, length, (char)conversion);
  else if (conversion == 's')
    convert_string(call, &spec, wide);
  else if (is_one_of(conversion, "aAeEfFgG"))
    convert_real(call, &spec, length, (char)conversion);
  else if (conversion == 'c')
    convert_character(call, &spec, wide);
  else if (conversion == '%')
    PUSH(call->pool, call->text, '%');
  else
    refuse_conversion(call, "is not a conversion that can be written");
}

// Copies the format up to the next %, and passes that. Returns false if there is none.
static bool copy_literal(FormatCall *call) {
  const uint8_t *from = call->format.bytes + call->at;
  const uint8_t *end = call->format.bytes + call->format.size;
  RESERVE(call->pool, call->text, (size_t)(end - from) + 1);
  uint8_t *to = call->text->items + call->text->count;
  while (from < end && *from != '%') *to++ = *from++;
  call->text->count = (size_t)(to - call->text->items);
  call->at = (size_t)(from - call->format.bytes);
  return accept_format(call, '%');
}

void call_sprintf(void *format_call) {
  FormatCall *call = format_call;
  call->text->count = 0;
  while (copy_literal(call)) {
    start_conversion(call);
    convert(call);
  }
}
