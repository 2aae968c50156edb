// The front end for both dialects of face.
#pragma once

#include "compiler/emit.h"
#include "compiler/face/paths.h"
#include "runtime/bytecode/recompiler.h"

void lower_face(Compiler *compiler);
// Gives a module that has been loaded its landmarks.
void chart_face(Compiler *compiler);
void explain_face(Compiler *compiler, Legend *legend);
void minify_face(Compiler *compiler, ByteVector *out);
Recompiler *face_open_recompiler(const Module *original, Span image, Budget *budget);

// The dialect in which the text makes more sense.
Guess face_guess_dialect(Pool *pool, Span text);

// For a tied guess: warns of the first command whose result depends on it.
void warn_of_tie(Compiler *compiler, const Paths *paths);

// The other dialect, unless the module's makes much more sense.
const char *face_close_rival(const Module *module);

// For the trial of a REPL's entry. It may reject that as unfinished.
void examine_entry(Compiler *compiler);

uint32_t face_find_label(const Module *module, const char *name);

// Gives the warnings. The module has its image, and these are its paths, which may get replaced.
void check_face(Compiler *compiler, Paths *paths);

const char *face_describe_mode(uint8_t context);

extern const char face2017_card[];
extern const char face2018_card[];
