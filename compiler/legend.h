// What an editor shows of a source: the part that each byte plays, and what a command does.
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

// It counts in offsets of the source's text.
typedef struct {
  uint8_t *styles;     // which start as STYLE_COMMENT
  uint32_t asked;      // or NONE
  FILE *answer;        // gets a phrase about what is at `asked`, if that is no comment
  uint32_t start, end; // of what the answer is about
  bool parts_runs;     // of one command, as a debugger does
} Legend;

static inline void legend_paint(Legend *legend, uint32_t start, uint32_t end, Style style) {
  memset(legend->styles + start, (int)style, end - start);
}

// Whether the caller is to answer for this range.
static inline bool legend_asks(Legend *legend, uint32_t start, uint32_t end) {
  if (legend->asked < start || legend->asked >= end || legend->end > 0) return false;
  legend->start = start;
  legend->end = end;
  return true;
}
