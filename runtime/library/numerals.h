// The numbers of sscanf, read as glibc reads them. libc is not asked to, because it copies all the
// digits first, can't be interrupted, and differs between hosts on such input as "1e" and "0x".
#pragma once

#include "runtime/library/conversion.h"

// A place in text that ends with a NUL.
typedef struct {
  FormatCall *call;
  const char *at;
  uint64_t width; // how many more bytes may be read
} Cursor;

static inline int cursor_peek(const Cursor *cursor) {
  return cursor->width ? (uint8_t)*cursor->at : 0;
}

static inline void cursor_advance(Cursor *cursor) {
  cursor->at++;
  if (--cursor->width % LONG_TEXT == LONG_TEXT / 2) heed_alarm(cursor->call);
}

// Both return false if no number is there. An integer that doesn't fit becomes the nearest that
// does.
bool read_integer_numeral(Cursor *cursor, int conversion, Value *value);
bool read_real_numeral(Cursor *cursor, Type type, Value *value);
