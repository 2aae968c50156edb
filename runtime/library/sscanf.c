#include "runtime/library/conversion.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

typedef struct {
  FormatCall *call;
  const char *start;
  const char *at;
  // The conversion in progress.
  Argument *target; // NULL if its result is dropped
  size_t width;     // 0 for none
} Scan;

static void skip_space(Scan *scan) {
  while (is_space(*scan->at)) scan->at++;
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

static bool scan_number(Scan *scan, int conversion, Length length) {
  static const char *const real_lengths[] = {"", "l", "L"};
  bool is_real = !is_one_of(conversion, "diouxX");
  Type type = is_real ? length.real_type : unsigned_type(length.integer_size);
  char format[32];
  snprintf(format, sizeof format, "%%%d%s%c%%n",
           (int)(scan->width ? MIN(scan->width, INT_MAX) : INT_MAX),
           is_real ? real_lengths[type - TYPE_F32] : "ll", conversion);
  _Alignas(long double) Value value = {0};
  int size = 0;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
  locale_t hosts = enter_c_locale();
  int matched = sscanf(scan->at, format, &value, &size);
  leave_c_locale(hosts);
#pragma GCC diagnostic pop
  if (matched != 1) return false;
  scan->at += size;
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

static bool scan_text(Scan *scan, int conversion, const bool set[256]) {
  size_t most = scan->width ? scan->width : conversion == 'c' ? 1 : SIZE_MAX;
  size_t size = 0;
  for (uint8_t byte; size < most && (byte = (uint8_t)scan->at[size]); size++)
    if (conversion == '[' ? !set[byte] : conversion == 's' && is_space(byte)) break;
  if (size == 0) return false;
  if (scan->target) {
    check_room(scan, size + (conversion != 'c'));
    memcpy(scan->target->bytes, scan->at, size);
    if (conversion != 'c') scan->target->bytes[size] = '\0';
  }
  scan->at += size;
  return true;
}

// '*'? width? length? conversion. Returns whether the input matched.
static bool convert(Scan *scan) {
  FormatCall *call = scan->call;
  bool is_dropped = accept_format(call, '*');
  int64_t width = take_digits(call);
  Length length = take_length(call);
  int conversion = take_format(call);
  bool set[256] = {0};
  if (conversion == '[') take_set(call, set);
  if (!is_one_of(conversion, "%ncs[diouxXaAeEfFgG"))
    refuse_conversion(call, "is not a conversion that can be read");
  scan->width = (size_t)MAX(width, 0);
  scan->target = is_dropped || conversion == '%' ? NULL : take_pointer(call);

  if (conversion == 'n') {
    store_number(scan, unsigned_type(length.integer_size),
                 (Value){(uint64_t)(scan->at - scan->start)});
    return true;
  }
  if (!is_one_of(conversion, "c[")) skip_space(scan);
  if (conversion == '%') return *scan->at == '%' && scan->at++;
  bool matched = is_one_of(conversion, "cs[") ? scan_text(scan, conversion, set)
                                              : scan_number(scan, conversion, length);
  call->result += matched && scan->target;
  return matched;
}

void call_sscanf(void *format_call) {
  FormatCall *call = format_call;
  // Copies, because libc needs a NUL, and because a store may land on the input or the format.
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
