// Turns a machine's whole module into x86-64 code, for the pins that it has now.
#pragma once

#include "vm/machine/machine.h"

typedef struct {
  Pool *scratch; // for work, and for `code`
  Pool *lasting; // for the tables
  const Machine *machine;

  ByteVector code;     // it starts with a NativeEntry, and can be moved
  uint32_t *entries;   // for each address, the offset to give that, or 0
  uintptr_t *landings; // offsets too, until place_code
} Translation;

// Runs from an entry until the fuel is gone or the code gives up. Returns whether the instruction
// at pc has moved the tape's head, and needs finish_tape_move.
typedef bool (*NativeEntry)(Machine *m, const void *entry);

// Takes a Translation, inside a pool_try.
void generate_code(void *translation);

// Says where the code has been put.
void place_code(Translation *translation, const uint8_t *code);
