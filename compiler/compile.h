// From source to a verified module.
#pragma once

#include "compiler/languages.h"

// eso_compile. `sequel` is a trial, or NULL.
eso_status compile_source(const Options *options, const char *name, Span file, Sequel *sequel,
                          Module **result, eso_report *report);

// Fills in as much of the legend as it can. The file must be UTF-8 without carriage returns.
void explain_source(const Options *options, const char *name, Span file, Legend *legend);

// eso_load or eso_compile, whichever suits the file, but with no copy of it. The module may take
// the bytes, which are from malloc and have room for one more. It then sets `*bytes` to NULL.
eso_status adopt_file(const Options *options, const char *name, uint8_t **bytes, size_t size,
                      Module **result, eso_report *report);

// Replaces a module by one in which each source command has instructions of its own, as debugging
// needs. On failure it becomes NULL.
eso_status unoptimize(Module **module, eso_report *report);

// For a module that is not on a tape: writes its source as short as can be. Run with no options,
// the result does the same, if it is saved under `name`, which may be NULL.
eso_status minify_source(const Module *module, const char *name, FILE *out, eso_report *report);

// For a module that is on a tape: writes a C99 file that does the same.
eso_status write_as_c(const Module *module, FILE *out, eso_report *report);

// eso_load, for a release that writes `version`. An older file is compiled again from its source.
eso_status load_module(Span file, uint32_t version, Module **result, eso_report *report);
