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
  OPTION_IO,
  OPTION_OVERFLOW,
  OPTION_WORDS,
  OPTION_COUNT
} Option;

// The values of some options, in the order of their choices.
typedef enum { EOF_KEEP, EOF_ZERO, EOF_MINUS_ONE } EndOfInput;
typedef enum { IO_BYTES, IO_UTF8, IO_NUMBERS } CellEncoding;
enum { OVERFLOW_WRAP, OVERFLOW_THROW };

typedef struct {
  const char *name;
  const char *choices[5]; // if there are any, the value is an index into them
  uint64_t standard;
  uint64_t minimum;
  bool is_flag;
} OptionInfo;

extern const OptionInfo option_table[OPTION_COUNT];

// How the compiler is to behave. These don't shape the program, and aren't stored.
typedef struct {
  uint64_t most_microseconds, most_memory; // or 0 for the default
  bool has_run_time, has_run_memory;       // the bound is the run's limit, and is reported as that
  bool language_is_default;                // so a #! line may name another
  bool options_are_defaults;               // so those that don't apply are ignored
  bool hides_warnings, rejects_warnings;
  bool keeps_trail; // of the calls that make no frame
  bool joins_runs;  // of one Brainfuck command, even unoptimized; a profiler need not stop in them
} Manners;

// Unless compiling has bounds of its own, it gets the limits of the run.
void bound_compiling(Manners *manners, uint64_t microseconds, uint64_t memory);

enum { WORD_COUNT = 8 };

typedef struct {
  char text[UINT8_MAX + 1];
} OptionText;

typedef struct eso_options {
  char language[16]; // empty to go by the file's extension
  uint64_t given;    // a bit for each option that was set
  uint64_t values[OPTION_COUNT];
  OptionText words; // with one space between them; that option's value is their hash
  Manners manners;
} Options;

uint64_t option_value(const Options *options, Option option);
void option_give(Options *options, Option option, uint64_t value);
void option_copy(Options *to, const Options *from, Option option);

// Sets an option from text. Reports and returns false if there is no such option or value.
bool option_parse(Options *options, const char *name, const char *value, eso_report *report);

// The value as option_parse takes it.
OptionText option_text(const Options *options, Option option);
