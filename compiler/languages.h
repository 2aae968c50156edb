// The languages. Adding one takes a front end and a row in languages.c.
#pragma once

#include "compiler/emit.h"
#include "compiler/view.h"
#include "runtime/bytecode/recompiler.h"

typedef struct {
  const char *name;
  const char *extensions[4];
  uint64_t options; // a bit for each option that applies
  const char *card; // its commands, in a few lines
  StateView view;

  bool takes_arguments;
  const char *alias; // another name for --lang, or NULL

  // Emits the module's code.
  void (*lower)(Compiler *compiler);
  // Fills in a legend, also for source with errors.
  void (*explain)(Compiler *compiler, Legend *legend);
  // For one that is not on a tape: appends the shortest text that does the same, or rejects it.
  void (*minify)(Compiler *compiler, ByteVector *out);
  // In place of `lower`, for a name that stands for several languages: says which the text is.
  Guess (*choose)(Pool *pool, Span text);
  // For one that `choose` may give.
  const char *(*close_rival)(const Module *module);
  // For a language whose programs can rewrite themselves. The first is for a loaded module.
  void (*chart)(Compiler *compiler);
  OpenRecompiler open_recompiler;
  // For a language whose contexts mean something to its users: names one.
  const char *(*describe_context)(uint8_t context);
  // For a language with labels or functions: the source offset that a name leads to in an
  // unoptimized module, or NONE.
  uint32_t (*find_name)(const Module *module, const char *name);
  // For a language with VIEW_REGISTERS.
  const RegisterLayout *registers;
} Language;

// The rows end with one that has no name.
extern const Language languages[];

// These return NULL if there is none.
const Language *language_named(const char *name);
const Language *language_of_file(const char *file_name);

// Sets options->language. Reports and returns false if there is no such language.
bool choose_language(Options *options, const char *name, eso_report *report);
