// face2018's p and s. The C library does the conversions, one at a time, and only the plain ones.
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "face.h"

#pragma GCC diagnostic ignored "-Wformat-nonliteral"

enum { MOST_ARGUMENTS = 32, LONGEST_OPTIONS = 6, LONGEST_TEXT = 4096 };

typedef struct {
  Mode type;
  const Pointer *variable;
} Argument;

typedef struct {
  Face *face;
  Pointer *result;
  Pointer *string;
  const char *format; // what is left of it
  Argument arguments[MOST_ARGUMENTS];
  int count;
  int used;
} Call;

typedef struct {
  char options[LONGEST_OPTIONS + 1]; // flags, width and precision
  size_t size;                       // of an integer, by the length modifier
  bool is_long_double;
  char letter;
} Conversion;

static Call scan_call(Face *face, const char *type_letters) {
  Pointer *operands[3];
  face_scan_operands(face, operands, 3);
  Call call = {.face = face, .result = operands[0], .string = operands[1]};
  while (is_one_of(tolower(face_peek(face)), type_letters)) {
    if (call.count == MOST_ARGUMENTS) run_give_up(face->run, "too many arguments");
    Argument *argument = &call.arguments[call.count++];
    argument->type = face_mode(face_scan_byte(face), false);
    argument->variable = face_scan_variable(face);
  }
  call.format = face_string(face, operands[2]);
  return call;
}

static noreturn void give_up_on_format(const Call *call) {
  run_give_up(call->face->run, "an unusual format");
}

// After the '%'.
static Conversion scan_conversion(Call *call) {
  Conversion conversion = {.size = 4};
  size_t length = strspn(call->format, "-+ #.0123456789");
  if (length > LONGEST_OPTIONS) give_up_on_format(call);
  memcpy(conversion.options, call->format, length);
  for (call->format += length; is_one_of(*call->format, "hlL"); call->format++) {
    conversion.size = *call->format != 'h' ? 8 : conversion.size == 4 ? 2 : 1;
    conversion.is_long_double = *call->format == 'L';
  }
  conversion.letter = *call->format++;
  return conversion;
}

static const Argument *next_argument(Call *call) {
  if (call->used == call->count) run_fault(call->face->run, "a missing argument");
  return &call->arguments[call->used++];
}

static const char *next_string(Call *call) {
  const Argument *argument = next_argument(call);
  if (argument->type.kind != POINTERS) run_fault(call->face->run, "a number for %s");
  return face_string(call->face, argument->variable);
}

static Number next_number(Call *call, bool floating) {
  const Argument *argument = next_argument(call);
  Number number = face_load_as(call->face, argument->variable, argument->type);
  if ((number.kind == FLOATING) != floating) run_fault(call->face->run, "the wrong type");
  if (number.real != number.real) number.real = __builtin_nanl("");
  return number;
}

static int print_conversion(Call *call, char *text, size_t room) {
  Conversion conversion = scan_conversion(call);
  char letter = conversion.letter;
  char host[LONGEST_OPTIONS + 5];
  bool is_integer = is_one_of(letter, "diouxX"), is_real = is_one_of(letter, "feEgG");
  snprintf(host, sizeof host, "%%%s%s%c", conversion.options,
           is_integer ? "ll"
           : is_real  ? "L"
                      : "",
           letter);
  if (is_integer) {
    uint64_t bits = zero_extend(next_number(call, false).bits, conversion.size);
    if (is_one_of(letter, "di")) bits = (uint64_t)sign_extend(bits, conversion.size);
    return snprintf(text, room, host, (long long)bits);
  }
  if (is_real) {
    long double real = next_number(call, true).real;
    return snprintf(text, room, host, conversion.is_long_double ? real : (double)real);
  }
  switch (letter) {
  case '%': return snprintf(text, room, "%%");
  case 'c': return snprintf(text, room, host, (int)next_number(call, false).bits);
  case 's': return snprintf(text, room, host, next_string(call));
  case 'n':
  case 'p': run_fault(call->face->run, "a forbidden conversion");
  default: give_up_on_format(call);
  }
}

void face_sprintf(Face *face) {
  Call call = scan_call(face, "csilmfdep");
  char text[LONGEST_TEXT];
  size_t length = 0;
  while (*call.format) {
    char byte = *call.format++;
    if (byte == '%')
      length += (size_t)print_conversion(&call, text + length, sizeof text - length);
    else
      text[length++] = byte;
    if (length >= sizeof text) give_up_on_format(&call);
  }
  text[length] = '\0';
  face_allocate(face, call.string, length + 1, true);
  memcpy(face_bytes(face, call.string, length + 1), text, length + 1);
  face_store_result(face, call.result, (int64_t)length);
}

static const char *after_space(const char *text) {
  while (isspace((unsigned char)*text)) text++;
  return text;
}

// Stores the item that `text` starts with and returns its length, which is 0 if there is none.
static int read_conversion(Call *call, const char *text) {
  Conversion conversion = scan_conversion(call);
  if (*conversion.options || conversion.is_long_double) give_up_on_format(call);
  const Pointer *target = next_argument(call)->variable;
  int length = 0;
  long long integer;
  double real;
  if (conversion.letter == 'd') {
    if (sscanf(text, "%lld%n", &integer, &length) == 1)
      face_store_as(call->face, target, (Mode){SIGNED, conversion.size}, face_integer(integer));
  } else if (conversion.letter == 'f' && conversion.size == 8) {
    if (sscanf(text, "%lf%n", &real, &length) == 1)
      face_store_as(call->face, target, (Mode){FLOATING, 8}, face_real(real));
  } else if (conversion.letter == 's') {
    sscanf(text, "%*s%n", &length);
    if (length > 0) sscanf(text, "%s", face_bytes(call->face, target, (uint64_t)length + 1));
  } else {
    give_up_on_format(call);
  }
  return length;
}

void face_sscanf(Face *face) {
  Call call = scan_call(face, "p");
  const char *text = face_string(face, call.string);
  int stored = 0;
  while (*call.format) {
    char byte = *call.format++;
    bool is_space = isspace((unsigned char)byte);
    if (is_space || byte == '%') text = after_space(text);
    if (is_space) continue;
    int length = byte == '%' ? read_conversion(&call, text) : *text == byte;
    if (!*text && stored == 0) stored = EOF;
    if (length == 0) break;
    stored += byte == '%';
    text += length;
  }
  face_store_result(face, call.result, stored);
}
