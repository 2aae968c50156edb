// All that a front end has to say of a file, collected.
#pragma once

#include "compiler/compile.h"

// It must be UTF-8 without carriage returns.
typedef struct {
  const Options *options;
  const char *name;
  Span bytes;
} File;

typedef struct {
  Legend legend;
  const Note *notes;
  size_t note_count;
  const char *answer;
} Survey;

enum { NAME_NOTES = 1 << NOTE_LABEL | 1 << NOTE_VARIABLE | 1 << NOTE_FUNCTION };

// `questions` has the fields of a legend that ask for something.
Survey survey_file(Pool *pool, File file, Legend questions);

typedef struct {
  Range range;
  const char *text;
} Edit;

// They are in order, and don't overlap.
typedef VECTOR(Edit) Edits;

File apply_edits(Pool *pool, File file, const Edits *edits);

bool is_accepted(File file);

// Both return NULL, or why they refuse. Neither changes what the program does.
const char *rename_at(Pool *pool, File file, uint32_t offset, const char *new_name, Edits *edits);
// A level of nesting takes `indent` columns, as one tab or as spaces.
const char *format_file(Pool *pool, File file, unsigned indent, bool uses_tabs, Edits *edits);
