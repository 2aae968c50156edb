// Showing memory and the tape to people.
#pragma once

#include "runtime/tape.h"
#include "runtime/value.h"

enum { DUMP_ROW_SIZE = 16 };

typedef struct {
  char text[96];
} DumpRow;

// A line for the first bytes: their address, each in hexadecimal, and all as text.
DumpRow dump_row(Span bytes, uint64_t address);

// How many cells a # shows on each side of the head, as numbers and as text.
enum { CELLS_AROUND = 5, TEXT_REACH = 500 };

typedef struct {
  char text[2 * (2 * TEXT_REACH + 1) + 1];
} TapeText;

// The cells around one as characters. Zeros are left out, and what is no text becomes a dot. It is
// empty if none is text.
TapeText tape_text(const Tape *tape, Type type, int64_t middle);
