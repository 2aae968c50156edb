#include "runtime/quantity.h"

#include "runtime/environment.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MILLION = 1000000 };

bool parse_size(const char *text, uint64_t *size) {
  static const char units[] = "kmg";
  const char *at = text;
  for (*size = 0; *at >= '0' && *at <= '9'; at++)
    if (__builtin_mul_overflow(*size, 10, size) || __builtin_add_overflow(*size, *at - '0', size))
      return false;
  if (at == text) return false;
  if (!*at) return true;
  const char *unit = strchr(units, *at | 0x20);
  return unit && !at[1] && !__builtin_mul_overflow(*size, BIT(10 * (unit - units + 1)), size);
}

// Not inlined, so that its arithmetic can't be moved out from between the two changes of mode.
__attribute__((noinline)) static bool read_seconds(const char *text, uint64_t *microseconds) {
  char *end;
  double seconds = strtod(text, &end);
  if (end == text || *end || !(seconds > 0)) return false;
  *microseconds = (uint64_t)(MIN(seconds, 1e9) * (double)MILLION + 0.5);
  return true;
}

bool parse_seconds(const char *text, uint64_t *microseconds) {
  FloatModes modes;
  enter_standard_floats(&modes);
  locale_t hosts = enter_c_locale();
  bool is_valid = read_seconds(text, microseconds);
  leave_c_locale(hosts);
  leave_standard_floats(&modes);
  return is_valid;
}

Quantity size_text(uint64_t size) {
  Quantity result;
  const char *unit = "\0KMG";
  for (; size > 0 && size % 1024 == 0 && *unit != 'G'; unit++) size /= 1024;
  snprintf(result.text, sizeof result.text, "%" PRIu64 "%.1s", size, unit);
  return result;
}

Quantity seconds_text(uint64_t microseconds) {
  Quantity result;
  char *end = result.text + snprintf(result.text, sizeof result.text, "%" PRIu64 ".%06" PRIu64,
                                     microseconds / MILLION, microseconds % MILLION);
  while (end[-1] == '0') end--;
  end[end[-1] == '.' ? -1 : 0] = '\0';
  return result;
}
