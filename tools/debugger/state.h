// A machine's state, shown in the terms of its language.
#pragma once

#include "tools/debugger/places.h"

enum { REGISTERS_REMEMBERED = 1024 };

// Enough of an earlier state to say what has changed since.
typedef struct {
  Reading pointers[MAX_POINTERS]; // whose blocks may be gone
  const char *block_names[MAX_POINTERS];
  uint64_t registers[REGISTERS_REMEMBERED];
  uint8_t context;
  Operands wanted; // to be shown even if they have not changed
} Snapshot;

void take_snapshot(Snapshot *snapshot, const Machine *m);

// `width` is that of the screen. With 0, for a script, the layout is fixed and has no characters.

// Leaves out what is the same in `before`, unless that is NULL.
void print_state(FILE *out, const Machine *m, const Snapshot *before, unsigned width);

// Prints cells of the tape, or bytes from a variable or an address. `where` may be empty, and
// `count` 0. Returns NULL, or what `where` should be.
const char *print_memory(FILE *out, const Machine *m, const char *where, uint64_t count,
                         unsigned width);
