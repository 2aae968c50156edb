// A file's own options: those on a #! line that names esovm, if bytecode stores them.
#pragma once

#include "runtime/options.h"
#include "runtime/pool.h"

#include <stdio.h>

// Adds the line's options to those that are there, which win. Reports a wrong one as the file's
// mistake, and returns false.
bool read_shebang(Options *options, const char *file_name, Span line, Pool *pool,
                  eso_report *report);

// The language, and the options that a text needs that has been made of this source.
Options options_to_carry(const Options *options);

// Writes the language and the options that are given, each after a space.
void write_flags(FILE *out, const Options *options);
void write_shebang(FILE *out, const Options *options);
