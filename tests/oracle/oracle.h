// Interpreters that say what a program should do. They walk the source a command at a time, share
// no code with eso, and give up where the languages leave the answer open.
//
// They expect source that compiles, as --raw-source would take it, and a little-endian host.
#ifndef ORACLE_ORACLE_H
#define ORACLE_ORACLE_H

#include "bytes.h"

typedef enum { BRAINFUCK, FACEFUCK, REG, FACE2017, FACE2018 } Language;
typedef enum { EOF_KEEP, EOF_ZERO, EOF_MINUS_ONE } EofRule;

// A program, with everything else that decides what it does. It gets no arguments.
typedef struct {
  Language language;
  Bytes source;
  Bytes input;

  unsigned cell_bits;
  EofRule eof;
  size_t tape_cells; // 0 for a tape without ends

  size_t memory_size;
  size_t stack_size;
  size_t function_map_size;
} Trial;

typedef enum { EXITED, FAULTED, GAVE_UP } Ending;

typedef struct {
  Ending ending;
  int exit_status;
  size_t offset;      // in the source, of the last command begun
  const char *reason; // for a fault or for giving up
  Bytes output;
  Bytes errors;
  bool depends_on_timing; // a read would have got less, had the input come a byte at a time
} Verdict;

// Runs at most `budget` commands.
Verdict oracle_judge(const Trial *trial, long budget);

void verdict_free(Verdict *verdict);

#endif
