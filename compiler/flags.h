// esovm's options as words: those of a command line, or of a file's #! line.
#pragma once

#include "runtime/options.h"

// Those that are not an Option.
typedef enum {
  FLAG_LANG,
  FLAG_NO_WARNINGS,
  FLAG_FATAL_WARNINGS,
  FLAG_MAX_COMPILE_TIME,
  FLAG_MAX_COMPILE_MEMORY,
  FLAG_HELP,
  FLAG_VERSION,
  // esoc has none of the rest.
  FLAG_ENGINE,
  FLAG_TIMEOUT,
  FLAG_MAX_STEPS,
  FLAG_MAX_MEMORY,
  FLAG_MAX_OUTPUT,
  FLAG_INPUT,
  FLAG_REPORT,
  FLAG_STATS,
  FLAG_TIER_THRESHOLD,
  FLAG_STRESS,
  FLAG_WITHOUT,
  FLAG_LIST_APPLIED,
  FLAG_DUMP_IR,
  FLAG_KEYS,
  FLAG_DEBUG,
  FLAG_TRACE,
  FLAG_PROFILE,
  FLAG_CASES,
  FLAG_COUNT,
  SHARED_FLAG_COUNT = FLAG_ENGINE
} FlagNumber;

typedef struct {
  const char *name;
  bool takes_value;
  char letter; // of its short form, or 0
} FlagInfo;

extern const FlagInfo flag_table[FLAG_COUNT];

typedef struct {
  int words;         // 0 if it is no option of esovm's, and 2 if the next word is its value
  const char *name;  // as eso_options_set takes it if bytecode stores it, and otherwise NULL
  const char *value; // or NULL
} Flag;

// Reads a word as getopt_long would, but keeps no state. `next` may be NULL.
Flag read_flag(const char *word, const char *next);

// The option's value for -O and this level, which may be NULL. Returns NULL if it is no level.
const char *optimization_value(const char *level);
