// The places in a machine that a person can name: a cell, a variable, a register or an address.
#pragma once

#include "compiler/languages.h"
#include "vm/machine.h"

typedef enum { SPOT_CELL, SPOT_POINTER, SPOT_REGISTER, SPOT_MEMORY } SpotKind;

typedef struct {
  SpotKind kind;
  int64_t index;
} Spot;

// What a spot holds at one moment.
typedef struct {
  Value value;
  size_t size; // how many bytes of the value there are
  const Block *block;
  uint64_t position, block_size;
  uint32_t references;
  bool is_counter; // whose value changes by itself
} Reading;

const Language *language_of(const Machine *m);
// The context of the instruction that is next to run.
uint8_t current_context(const Machine *m);
int64_t head_cell(const Machine *m);

// Reads a decimal number, one with 0x, or a character in single quotes.
bool parse_integer(const char *text, int64_t *value);
// Returns NULL, or what a spot looks like in this language.
const char *parse_spot(const Machine *m, const char *text, Spot *spot);

// The type in which the program would read the spot now.
Type spot_type(const Machine *m, Spot spot);
Reading read_spot(const Machine *m, Spot spot);
bool same_reading(const Reading *x, const Reading *y, Type type);

// Returns false if the text is no number.
bool parse_value(const char *text, Type type, Value *value);
// Returns NULL, or why it can't be done.
const char *write_spot(Machine *m, Spot spot, Type type, Value value);

// Prints "name = value", with the offset, size and references of a pointer if `in_full`.
void print_spot(FILE *out, const Machine *m, Spot spot, bool in_full);
