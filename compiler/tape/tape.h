// The front end for Facefuck, Brainfuck and Ook!.
#pragma once

#include "compiler/emit.h"
#include "compiler/tape/spellings.h"

void lower_tape(Compiler *compiler);
void explain_tape(Compiler *compiler, Legend *legend);

// Adds them to an unoptimized module that no machine has run, if they would help and memory allows.
void add_stretches(Module *module);

// For a module of another language: warns if its source is a tape program. Returns whether it is.
bool warn_if_tape(Compiler *compiler);

// Whether the text is Facefuck commands and white space, and nothing else.
bool is_plain_facefuck(Span text);

// Writes a tape module's source in another spelling, perhaps as short as can be. Run with no
// options, the result does the same, if it is saved under `name`, which may be NULL.
eso_status convert_tape(const Module *module, const Spelling *spelling, bool minifies,
                        const char *name, FILE *out, eso_report *report);

extern const char brainfuck_card[];
extern const char facefuck_card[];
extern const char ook_card[];
