// Reads one reg command at a time. The parser fits the brackets together.
#pragma once

#include "compiler/reg/syntax.h"

typedef struct {
  Compiler *compiler;
  RegProgram *program;
  Span text;
  uint32_t at;
  size_t depth;        // how many constructs are open
  uint32_t number_end; // a minus sign there subtracts
  RegCommand command;  // the one being read
  Span name;           // its variable
  ByteVector bytes;    // its string
  bool is_lost;        // after a mistake, until scan_recover
  bool has_skipped_brackets;
} Scanner;

// Reads the next command into `command`. A } reads as REG_RETURN, whatever it closes. After a
// mistake it fails with ESO_REJECTED, and if it `is_lost`, it can go on from the next line.
void scan_command(Scanner *scanner);
void scan_recover(Scanner *scanner);
