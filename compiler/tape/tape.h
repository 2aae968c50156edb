// The front end for Facefuck and Brainfuck.
#pragma once

#include "compiler/emit.h"

void lower_tape(Compiler *compiler);

// Whether the text is Facefuck commands and white space, and nothing else.
bool is_plain_facefuck(Span text);

typedef enum {
  SPELLING_BRAINFUCK,
  SPELLING_ENGLISH,
  SPELLING_JAPANESE,
  SPELLING_EMOJI,
  SPELLING_COUNT
} Spelling;

// Writes a tape module's source in another spelling.
eso_status convert_tape(const Module *module, Spelling spelling, FILE *out, eso_report *report);

extern const char brainfuck_card[];
extern const char facefuck_card[];
