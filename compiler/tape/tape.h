// The front end for Facefuck, Brainfuck and Ook!.
#pragma once

#include "compiler/emit.h"
#include "compiler/tape/spellings.h"

void lower_tape(Compiler *compiler);
void write_tape_as_c(Compiler *compiler, FILE *out);
void explain_tape(Compiler *compiler, Legend *legend);

// Adds them to an unoptimized module that no machine has run, if they would help and memory allows.
void add_stretches(Module *module);

// For a module of another language: warns if its source is a tape program. Returns whether it is.
bool warn_if_tape(Compiler *compiler);

// Whether the text is Facefuck commands and white space, and nothing else.
bool is_plain_facefuck(Span text);

typedef struct {
  const Spelling *spelling; // or NULL for the source's own
  bool minifies;
  const char *name;     // under which it will be saved, or NULL
  const Options *words; // has those for the spelling that takes any
} Respelling;

// Writes a tape module's source in another spelling, perhaps as short as can be. Run with no
// options, the result does the same.
eso_status convert_tape(const Module *module, Respelling respelling, FILE *out, eso_report *report);

// Writes a short Brainfuck program that prints the text.
void write_printer(FILE *out, Span text);

extern const char brainfuck_card[];
extern const char facefuck_card[];
extern const char ook_card[];
