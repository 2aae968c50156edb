// Everything in which face2017 and face2018 differ.
#pragma once

#include "runtime/bytecode/module.h"

typedef struct {
  const char *name;
  uint8_t comment_open;
  uint8_t comment_close;
  uint8_t quit;
  uint8_t assign;
  bool nests_brackets; // in the eyes of its users: a comment ends at the first that closes
  bool lowercase_is_signed;
  bool numbers_follow_mode; // counts and shifts; otherwise they are 8 and 4 bytes in any mode
  bool has_escapes;         // @ and # are replaced before the run
  bool has_library;         // pointer mode, and the commands from ; to S
  uint32_t traits;
} Dialect;

extern const Dialect face2017;
extern const Dialect face2018;

const Dialect *dialect_of(const Module *module);

// A number mode is a Type, or this.
enum { MODE_POINTER = TYPE_COUNT, MODE_COUNT, MODE_UNKNOWN = MODE_COUNT, MODE_AT_START = TYPE_I32 };

uint8_t mode_of_letter(uint8_t letter, bool lowercase_is_signed);

// What `,` makes of a letter. MODE_UNKNOWN changes nothing.
static inline uint8_t dialect_mode(const Dialect *dialect, uint8_t letter) {
  uint8_t mode = mode_of_letter(letter, dialect->lowercase_is_signed);
  return mode == MODE_POINTER && !dialect->has_library ? MODE_UNKNOWN : mode;
}

// Appends the text as the program sees it. `gaps` may be NULL.
void make_image(const Dialect *dialect, Span text, Pool *pool, ByteVector *image,
                IndexVector *gaps);
