// The ways to write a tape program. A new one takes a row in spellings.c, and, if it is a language
// of its own, one in languages.c.
#pragma once

#include "runtime/options.h"

typedef enum {
  TOKEN_RIGHT,
  TOKEN_LEFT,
  TOKEN_PLUS,
  TOKEN_MINUS,
  TOKEN_OUTPUT,
  TOKEN_INPUT,
  TOKEN_OPEN,
  TOKEN_CLOSE,
  TOKEN_THROW,
  TOKEN_CATCH,
  TOKEN_HASH,      // only with --hash-dump
  TOKEN_BANG,      // only with --bang-input
  TOKEN_IDLE,      // a command that does nothing
  TOKEN_LOWERCASE, // :p or :d, which look like commands
  TOKEN_HALF,      // the first word of a pair that has no second
  TOKEN_END,
} TokenKind;

typedef enum {
  WRITTEN_AS_BYTES,
  WRITTEN_AS_FACES, // the spellings of this kind may be mixed
  WRITTEN_AS_PAIRS, // of words, in any letter case, which a space parts in the table
  WRITTEN_AS_WORDS, // those of an option; the longest that matches counts
} Script;

typedef struct {
  const char *name;     // for --emit
  const char *language; // that reads it
  const char *title;
  Script script;
  const char *words[TOKEN_IDLE + 1]; // NULL where it lacks the command
} Spelling;

// The rows end with one that has no name.
extern const Spelling spellings[];
enum {
  SPELLING_ENGLISH = 1,
  SPELLING_JAPANESE,
  SPELLING_EMOJI,
  SPELLING_OOK,
  SPELLING_WORDS,
  MOST_SPELLINGS = 8
};

// Returns NULL if there is none. A language has the name of its first spelling.
const Spelling *spelling_named(const char *name);
// The one in which a source with these options is read, or NULL.
const Spelling *spelling_of(const Options *options);
