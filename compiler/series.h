// A program that grows an entry at a time, as a REPL's does. Each entry knows the labels, functions
// and variables of those before it, and takes a time to compile that doesn't grow with them.
//
// An entry is first tried on its own, which gives its diagnostics and changes nothing. The front
// end doesn't optimize it, which keeps the state exact wherever it stops.
#pragma once

#include "compiler/languages.h"

// It starts zeroed.
typedef struct {
  Compiler compiler; // its module is the program
  ByteVector text;   // of all entries
  uint32_t lines;
  uint32_t start; // the address of the last entry's code. Unless it is 0, the code before it is as
                  // it was
} Series;

// The options must name a language that has a front end of its own.
eso_status series_open(Series *series, const Options *options);
void series_close(Series *series);

eso_status series_try(const Series *series, Span entry, bool hides_warnings, Sequel *sequel,
                      eso_report *report);

// The entry must have passed its trial, and is empty or ends a line. After a failure, the program
// can't run before another entry has been added.
eso_status series_add(Series *series, Span entry, Sequel sequel, eso_report *report);

// Takes back all but the first bytes of the text. Another entry must be added next.
void series_cut(Series *series, size_t size);
