// The places in a machine that a person can name: a cell, a variable, a register or an address.
#pragma once

#include "compiler/languages.h"
#include "vm/machine/machine.h"

typedef enum { PLACE_CELL, PLACE_POINTER, PLACE_REGISTER, PLACE_MEMORY } PlaceKind;

typedef struct {
  PlaceKind kind;
  int64_t index;
} Place;

// What a place holds at one moment.
typedef struct {
  Value value;
  size_t size; // how many bytes of the value there are
  const Block *block;
  uint64_t position, block_size;
  uint32_t references;
  bool is_counter; // whose value changes by itself
} Reading;

const Language *language_of(const Machine *m);
// NULL unless the language has VIEW_REGISTERS.
const RegisterLayout *layout_of(const Machine *m);
// The context of the instruction that is next to run.
uint8_t current_context(const Machine *m);
int64_t head_cell(const Machine *m);

// Reads a decimal number, one with 0x, or a character in single quotes.
bool parse_integer(const char *text, int64_t *value);
// Returns NULL, or what a place looks like in this language.
const char *parse_place(const Machine *m, const char *text, Place *place);

// That a place compares so with a value.
typedef struct {
  bool if_less, if_equal, if_greater; // all false for no condition
  bool is_at_head;                    // the place is whichever cell the head is on
  Place place;
  long double value;
  char text[48]; // as it was typed
} Condition;

// PLACE COMPARISON VALUE, where on a tape the place may be left out. Returns NULL, or what was
// expected. If that is a place, the text has been cut down to it.
const char *parse_condition(const Machine *m, char *text, Condition *condition);

// The type in which the program would read the place now.
Type place_type(const Machine *m, Place place);
Reading read_place(const Machine *m, Place place);
bool same_reading(const Reading *x, const Reading *y, Type type);

// What a probe must watch, as long as the place stays where it is.
Watch watch_for(const Machine *m, Place place);

// An integer as above, or a floating number.
bool parse_number(const char *text, long double *number);
// Returns NULL, or what is wrong. An integer type takes what it can hold, signed or unsigned.
const char *parse_value(const char *text, Type type, Value *value);
// Returns NULL, or why it can't be done.
const char *write_place(Machine *m, Place place, Type type, Value value);

void print_value(FILE *out, const Machine *m, const Reading *reading, Type type);
const char *name_of_block(const Machine *m, const Block *block);
// Prints "name = value", with the offset, size and references of a pointer if `in_full`.
void print_place(FILE *out, const Machine *m, Place place, bool in_full);

// Each is the letter by which gdb knows it.
typedef enum {
  AS_USUAL,
  AS_CHARACTER = 'c',
  AS_DECIMAL = 'd',
  AS_STRING = 's',
  AS_HEXADECIMAL = 'x'
} Format;
void print_place_as(FILE *out, const Machine *m, Place place, Format format);

// The format that a text starts with, as in "/x r1".
Format format_of(const char *text);

// The bytes that a place points at, or that it is. A register holds their address.
Place place_of_bytes(const Machine *m, Place place);

// The variables or the registers that the next command names.
typedef struct {
  Place places[32];
  size_t count;
} Operands;

void find_operands(const Machine *m, Operands *operands);
bool has_operand(const Operands *operands, Place place);
