// What an editor shows of a source: the part that each byte plays, what a command does, and how
// commands and names belong together.
#pragma once

#include "runtime/common.h"

#include <stdio.h>
#include <string.h>

typedef enum {
  STYLE_COMMENT,
  STYLE_COMMAND,
  STYLE_POINTER, // a command that moves or selects
  STYLE_CONTROL,
  STYLE_STREAM, // one that reads or writes
  STYLE_OPERAND,
  STYLE_DATA,
} Style;

typedef enum {
  NOTE_COMMAND, // only in a language where white space may stand between any two
  NOTE_PAIR,    // of brackets; `other` is the closing one
  NOTE_HINT,    // to be shown after `range`
  // The rest are names. `other` is all that one defines, or else empty.
  NOTE_LABEL,
  NOTE_VARIABLE,
  NOTE_FUNCTION,
} NoteKind;

typedef struct {
  uint32_t kind;
  Range range, other;
  // Names of one kind and number are the same thing. For a command it is 1 if white space before it
  // would change it after all.
  uint32_t number;
} Note;

// It counts in offsets of the source's text.
typedef struct {
  uint8_t *styles;     // which start as STYLE_COMMENT
  uint32_t asked;      // or NONE
  FILE *answer;        // gets a phrase about what is at `asked`, if that is no comment
  uint32_t start, end; // of what the answer is about
  bool parts_runs;     // of one command, as a debugger does

  unsigned wanted; // a bit for each kind of note
  FILE *notes;     // gets those, as they are in memory
  Range hinted;    // each hint in it also gives `answer` its text, and a NUL
  // If set, `answer` gets only why the name at `asked` can't become this, if there is a reason.
  const char *new_name;

  uint32_t dropped;     // bytes that the file has before the text; notes count them too
  bool sees_layout;     // the program could tell if white space were changed
  const char *language; // as which the text was read
} Legend;

static inline void legend_paint(Legend *legend, uint32_t start, uint32_t end, Style style) {
  memset(legend->styles + start, (int)style, end - start);
}

// Whether the caller is to answer for this range.
static inline bool legend_asks(Legend *legend, uint32_t start, uint32_t end) {
  if (legend->new_name || legend->asked < start || legend->asked >= end || legend->end > 0)
    return false;
  legend->start = start;
  legend->end = end;
  return true;
}

static inline void legend_note(const Legend *legend, NoteKind kind, Range range, Range other,
                               uint32_t number) {
  uint32_t by = legend->dropped;
  Note note = {
      kind, {range.start + by, range.end + by}, {other.start + by, other.end + by}, number};
  if (legend->wanted & BIT(kind)) fwrite(&note, sizeof note, 1, legend->notes);
}

// Whether the caller is to write a hint for after this offset.
static inline bool legend_hints(const Legend *legend, uint32_t offset) {
  if (!range_holds(legend->hinted, offset + legend->dropped)) return false;
  legend_note(legend, NOTE_HINT, (Range){offset, offset}, (Range){0}, 0);
  return true;
}
