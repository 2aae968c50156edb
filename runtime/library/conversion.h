// sprintf and sscanf for formats that can't be trusted. A format is taken apart here, each
// conversion is checked against its argument, and libc sees at most one number at a time.
#pragma once

#include "runtime/alarm.h"
#include "runtime/pool.h"
#include "runtime/value.h"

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
  int64_t chosen; // the number of the argument to take next, from 1, or 0 for the next in turn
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

// Call it just past the %.
static inline void start_conversion(FormatCall *call) {
  call->conversion_start = call->at - 1;
  call->culprit = NULL;
  call->chosen = 0;
  if (++call->conversions % CONVERSIONS_PER_CHECK == 0 || call->text->count >= LONG_TEXT)
    heed_alarm(call);
}

static inline int peek_format(const FormatCall *call) {
  return call->at < call->format.size ? call->format.bytes[call->at] : END_OF_FORMAT;
}

static inline int take_format(FormatCall *call) {
  if (peek_format(call) == END_OF_FORMAT) refuse_conversion(call, "is cut short");
  if (call->at % LONG_TEXT == LONG_TEXT - 1) heed_alarm(call);
  return call->format.bytes[call->at++];
}

static inline bool accept_format(FormatCall *call, int byte) {
  bool matches = peek_format(call) == byte;
  call->at += matches;
  return matches;
}

// Returns 0 if there are no digits. A huge number stays huge.
int64_t take_digits(FormatCall *call);

// (digits '$')? Returns 0 if it isn't there.
int64_t take_argument_number(FormatCall *call);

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

// %C and %S are other names for %lc and %ls. Makes `*conversion` the usual one.
static inline bool is_wide(int *conversion, Length length) {
  bool is_other_name = *conversion == 'C' || *conversion == 'S';
  if (is_other_name) *conversion |= 0x20;
  return is_other_name || length.integer_size == sizeof(uint64_t);
}

enum { WIDE_SIZE = 4 };

// Programs run in the C locale, where no other character has a wide form.
static inline uint8_t as_ascii(FormatCall *call, uint64_t character) {
  if (character > 0x7f) refuse_conversion(call, "is a wide conversion, and takes only ASCII");
  return (uint8_t)character;
}

static inline Argument *take_argument(FormatCall *call) {
  uint64_t index = call->chosen ? (uint64_t)call->chosen - 1 : call->arguments_used++;
  call->chosen = 0;
  call->culprit = NULL;
  if (index >= call->argument_count) refuse_conversion(call, "has no argument");
  call->culprit = &call->arguments[index];
  return &call->arguments[index];
}

// Also checks that it is a pointer to some bytes.
Argument *take_pointer(FormatCall *call);

ALWAYS_INLINE bool is_one_of(int byte, const char *set) {
#pragma GCC unroll 24
  for (; *set; set++)
    if (*set == byte) return true;
  return false;
}
