// sprintf and sscanf for formats that can't be trusted. A format is taken apart here, each
// conversion is checked against its argument, and libc sees one conversion at a time, rebuilt.
#pragma once

#include "runtime/alarm.h"
#include "runtime/pool.h"
#include "runtime/value.h"

#include <locale.h>

typedef struct {
  bool is_pointer;
  uint8_t pointer; // which one it is, or that the value came through
  Type type;
  Value value;
  uint8_t *bytes;   // what a pointer points at
  uint64_t room;    // how many bytes its block has from there on
  uint64_t written; // how many sscanf has stored there
} Argument;

enum { PROBLEM_SIZE = 160 };

// A call in progress. It runs inside a pool_try, which ends with ESO_FAULT if there is a `problem`.
typedef struct {
  Pool *pool;
  Alarm *alarm;
  Span format; // without its NUL
  size_t at;
  Argument *arguments;
  size_t argument_count;
  size_t arguments_used;
  size_t conversions;
  size_t conversion_start;

  Span input;       // for sscanf
  ByteVector *text; // sprintf's result, and sscanf's copy of its input
  int64_t result;   // sscanf's
  bool has_stored;
  char *problem; // PROBLEM_SIZE bytes, which are not part of this, so that it is quick to clear
  const Argument *culprit; // or NULL
} FormatCall;

void call_sprintf(void *format_call);
void call_sscanf(void *format_call);

// ---- What the two share ----

enum { END_OF_FORMAT = -1, LONG_TEXT = 1 << 16, CONVERSIONS_PER_CHECK = 16 };

// Ends the call if the run must stop. After an interrupt it is made again from its start.
void heed_alarm(FormatCall *call);

// Faults, with a message that starts by quoting the conversion.
PRINTF_LIKE(2) _Noreturn void refuse_conversion(FormatCall *call, const char *format, ...);

// The host's locale must not change how a program reads and writes numbers. In glibc the C locale
// takes no memory, so this can't fail.
static inline locale_t enter_c_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

static inline void leave_c_locale(locale_t hosts) {
  freelocale(uselocale(hosts));
}

// Call it just past the %.
static inline void start_conversion(FormatCall *call) {
  call->conversion_start = call->at - 1;
  call->culprit = NULL;
  if (++call->conversions % CONVERSIONS_PER_CHECK == 0 || call->text->count >= LONG_TEXT)
    heed_alarm(call);
}

static inline int peek_format(const FormatCall *call) {
  return call->at < call->format.size ? call->format.bytes[call->at] : END_OF_FORMAT;
}

static inline int take_format(FormatCall *call) {
  if (peek_format(call) == END_OF_FORMAT) refuse_conversion(call, "is cut short");
  return call->format.bytes[call->at++];
}

static inline bool accept_format(FormatCall *call, int byte) {
  bool matches = peek_format(call) == byte;
  call->at += matches;
  return matches;
}

// Returns -1 if there are no digits. A huge number stays huge.
int64_t take_digits(FormatCall *call);

typedef struct {
  unsigned integer_size;
  Type real_type;
} Length;

ALWAYS_INLINE Length take_length(FormatCall *call) {
  if (accept_format(call, 'h')) return (Length){accept_format(call, 'h') ? 1 : 2, TYPE_F32};
  if (accept_format(call, 'l'))
    return (Length){8, accept_format(call, 'l') ? TYPE_LONG_DOUBLE : TYPE_F64};
  if (accept_format(call, 'L') || accept_format(call, 'q')) return (Length){8, TYPE_LONG_DOUBLE};
  if (accept_format(call, 'j') || accept_format(call, 'z') || accept_format(call, 't'))
    return (Length){8, TYPE_F64};
  return (Length){4, TYPE_F32};
}

static inline Argument *take_argument(FormatCall *call) {
  call->culprit = NULL;
  if (call->arguments_used == call->argument_count) refuse_conversion(call, "has no argument");
  call->culprit = &call->arguments[call->arguments_used];
  return &call->arguments[call->arguments_used++];
}

// Also checks that it is a pointer to some bytes.
Argument *take_pointer(FormatCall *call);

ALWAYS_INLINE bool is_one_of(int byte, const char *set) {
#pragma GCC unroll 24
  for (; *set; set++)
    if (*set == byte) return true;
  return false;
}
