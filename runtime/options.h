// The options that decide how source is compiled. A bytecode file stores them by name.
#pragma once

#include "eso/eso.h"
#include "runtime/quantity.h"

typedef enum {
  OPTION_OPTIMIZE,
  OPTION_RAW_SOURCE,
  OPTION_CELL_BITS,
  OPTION_EOF,
  OPTION_TAPE_CELLS,
  OPTION_HASH_DUMP,
  OPTION_BANG_INPUT,
  OPTION_MEMORY_SIZE,
  OPTION_STACK_SIZE,
  OPTION_FUNCTION_MAP_SIZE,
  OPTION_COUNT
} Option;

// The values of OPTION_EOF, in the order of its choices.
typedef enum { EOF_KEEP, EOF_ZERO, EOF_MINUS_ONE } EndOfInput;

typedef struct {
  const char *name;
  const char *choices[5]; // if there are any, the value is an index into them
  uint64_t standard;
  uint64_t minimum;
  bool is_flag;
} OptionInfo;

extern const OptionInfo option_table[OPTION_COUNT];

// What compiling may take, or 0 for no bound. These don't shape the program, and aren't stored.
typedef struct {
  uint64_t microseconds;
  uint64_t memory;
} Bounds;

#define TIME_BOUND_NAME "max-compile-time"
#define MEMORY_BOUND_NAME "max-compile-memory"

typedef struct eso_options {
  char language[16]; // empty to go by the file's extension
  uint64_t given;    // a bit for each option that was set
  uint64_t values[OPTION_COUNT];
  Bounds bounds;
} Options;

uint64_t option_value(const Options *options, Option option);
void option_give(Options *options, Option option, uint64_t value);

// Sets an option from text. Reports and returns false if there is no such option or value.
bool option_parse(Options *options, const char *name, const char *value, eso_report *report);

// The value as option_parse takes it.
Quantity option_text(const Options *options, Option option);
