#include "runtime/library/numerals.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
  FormatCall *call;
  const char *start;
  const char *at;
  Argument *target; // of the conversion in progress, or NULL if its result is dropped
} Scan;

static Cursor cursor_for(const Scan *scan, uint64_t width) {
  return (Cursor){scan->call, scan->at, width ? width : UINT64_MAX};
}

static void skip_space(Scan *scan) {
  Cursor cursor = cursor_for(scan, 0);
  while (is_space(cursor_peek(&cursor))) cursor_advance(&cursor);
  scan->at = cursor.at;
}

static void check_room(const Scan *scan, uint64_t size) {
  if (size > scan->target->room)
    refuse_conversion(scan->call,
                      "stores %" PRIu64 " bytes, but its block has only %" PRIu64 " left", size,
                      scan->target->room);
  scan->target->written = size;
  scan->call->has_stored = true;
}

static void store_number(const Scan *scan, Type type, Value value) {
  if (!scan->target) return;
  check_room(scan, type_size(type));
  value_store(scan->target->bytes, type, value);
}

static bool scan_number(Scan *scan, Cursor cursor, int conversion, Length length) {
  bool is_real = !is_one_of(conversion, "diouxX");
  Type type = is_real ? length.real_type : unsigned_type(length.integer_size);
  Value value;
  if (!(is_real ? read_real_numeral(&cursor, type, &value)
                : read_integer_numeral(&cursor, conversion, &value)))
    return false;
  scan->at = cursor.at;
  store_number(scan, type, value);
  return true;
}

// '^'? ']'? (byte | byte '-' byte)* ']'
static void take_set(FormatCall *call, bool set[256]) {
  bool is_inverted = accept_format(call, '^');
  memset(set, is_inverted, 256);
  int previous = take_format(call);
  set[previous] = !is_inverted;
  for (int byte; (byte = take_format(call)) != ']'; previous = byte) {
    int last = peek_format(call);
    if (byte == '-' && last != ']' && last >= previous)
      memset(set + previous, !is_inverted, (size_t)(last - previous) + 1);
    else
      set[byte] = !is_inverted;
  }
}

static void store_text(const Scan *scan, size_t size, bool is_string, bool wide) {
  uint8_t *to = scan->target->bytes;
  check_room(scan, ((uint64_t)size + is_string) * (wide ? WIDE_SIZE : 1));
  memset(to, 0, (size_t)scan->target->written);
  if (!wide) memcpy(to, scan->at, size);
  for (size_t i = 0; wide && i < size; i++) to[i * WIDE_SIZE] = (uint8_t)scan->at[i];
}

static bool scan_text(Scan *scan, Cursor cursor, int conversion, const bool set[256], bool wide) {
  for (int byte; (byte = cursor_peek(&cursor)); cursor_advance(&cursor)) {
    if (conversion == '[' ? !set[byte] : conversion == 's' && is_space(byte)) break;
    if (wide) as_ascii(scan->call, (uint64_t)byte);
  }
  if (cursor.at == scan->at) return false;
  if (scan->target) store_text(scan, (size_t)(cursor.at - scan->at), conversion != 'c', wide);
  scan->at = cursor.at;
  return true;
}

// (digits '$')? flags width? length? conversion. Returns whether the input matched.
static bool convert(Scan *scan) {
  FormatCall *call = scan->call;
  bool is_dropped = false;
  call->chosen = take_argument_number(call);
  while (is_one_of(peek_format(call), "*'I")) is_dropped |= take_format(call) == '*';
  int64_t width = take_digits(call);
  Length length = take_length(call);
  int conversion = take_format(call);
  bool wide = is_wide(&conversion, length);
  bool set[256] = {0};
  if (conversion == '[') take_set(call, set);
  if (!is_one_of(conversion, "%ncs[diouxXaAeEfFgG"))
    refuse_conversion(call, "is not a conversion that can be read");
  scan->target = is_dropped || conversion == '%' ? NULL : take_pointer(call);

  if (conversion == 'n') {
    store_number(scan, unsigned_type(length.integer_size),
                 (Value){(uint64_t)(scan->at - scan->start)});
    return true;
  }
  if (!is_one_of(conversion, "c[")) skip_space(scan);
  if (conversion == '%') return *scan->at == '%' && scan->at++;
  Cursor cursor = cursor_for(scan, width ? (uint64_t)width : conversion == 'c');
  bool matched = is_one_of(conversion, "cs[") ? scan_text(scan, cursor, conversion, set, wide)
                                              : scan_number(scan, cursor, conversion, length);
  call->result += matched && scan->target;
  return matched;
}

void call_sscanf(void *format_call) {
  FormatCall *call = format_call;
  // Copies, to end the input with a NUL, and because a store may land on the input or the format.
  ByteVector *copies = call->text;
  copies->count = 0;
  append_bytes(call->pool, copies, call->format.bytes, call->format.size);
  append_bytes(call->pool, copies, call->input.bytes, call->input.size);
  PUSH(call->pool, copies, 0);
  call->format.bytes = copies->items;

  const char *input = (const char *)copies->items + call->format.size;
  Scan scan = {call, input, .at = input};
  bool matched = true;
  while (matched && peek_format(call) != END_OF_FORMAT) {
    int byte = take_format(call);
    if (byte == '%') {
      start_conversion(call);
      matched = convert(&scan);
    } else if (is_space(byte)) {
      skip_space(&scan);
    } else {
      matched = (uint8_t)*scan.at == byte;
      scan.at += matched;
    }
  }
  if (!matched && call->result == 0 && *scan.at == '\0') call->result = EOF;
}
