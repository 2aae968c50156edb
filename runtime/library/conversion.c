#include "runtime/library/conversion.h"

#include <stdarg.h>
#include <stdio.h>

enum { LONGEST_QUOTE = 24 };

void refuse_conversion(FormatCall *call, const char *format, ...) {
  int size = (int)MIN(call->at - call->conversion_start, LONGEST_QUOTE);
  int used = snprintf(call->problem, PROBLEM_SIZE, "the format's '%.*s' ", size,
                      (const char *)call->format.bytes + call->conversion_start);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(call->problem + used, PROBLEM_SIZE - (size_t)used, format, arguments);
  va_end(arguments);
  pool_fail(call->pool, ESO_FAULT);
}

void heed_alarm(FormatCall *call) {
  eso_status status = alarm_check(call->alarm);
  // A store may have landed on the input, so after one the call can't be made again.
  if (status == ESO_INTERRUPTED && call->has_stored)
    atomic_store(&call->alarm->interrupted, true);
  else if (status != ESO_OK)
    pool_fail(call->pool, status);
}

int64_t take_digits(FormatCall *call) {
  int64_t number = 0;
  while (peek_format(call) >= '0' && peek_format(call) <= '9')
    number = MIN(number, INT64_MAX / 16) * 10 + take_format(call) - '0';
  return number;
}

int64_t take_argument_number(FormatCall *call) {
  size_t start = call->at;
  int64_t number = take_digits(call);
  if (number > 0 && accept_format(call, '$')) return number;
  call->at = start;
  return 0;
}

Argument *take_pointer(FormatCall *call) {
  Argument *argument = take_argument(call);
  if (!argument->is_pointer) refuse_conversion(call, "needs a pointer, but gets a number");
  if (argument->room == 0)
    refuse_conversion(call, "gets a pointer that is null or outside its block");
  return argument;
}
