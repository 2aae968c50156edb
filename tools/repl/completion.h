// What Tab offers.
#pragma once

#include "runtime/pool.h"

typedef struct {
  Pool pool;
  const char *typed;            // the end of the line, which each match starts with
  VECTOR(const char *) matches; // each with what follows it once it is chosen: a space or a slash
} Completion;

// Gets the line up to the cursor in `typed`, and runs in a pool_try. It sets `typed` to NULL if
// the line is code, where Tab is itself.
typedef struct {
  void (*complete)(void *user, Completion *completion);
  void *user;
} Completer;

// Adds the word if it matches.
void offer_word(Completion *completion, const char *word, const char *ending);
void offer_files(Completion *completion);

// Returns the path with a first ~ replaced by the home folder.
const char *expand_home(Pool *pool, const char *path);
