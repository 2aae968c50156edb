// A program's source text, and places in it.
#pragma once

#include "runtime/pool.h"

typedef struct {
  const char *name;
  Span text;
  uint32_t first_line; // 2 if a #! line was dropped
} Source;

typedef struct {
  uint32_t offset;
  uint32_t line;
  uint32_t column;
} Location;

Location source_locate(const Source *source, uint32_t offset);
// The same, from an earlier location.
Location source_advance(const Source *source, Location at, uint32_t offset);

// The line that holds the offset, without its newline.
Span source_line(const Source *source, uint32_t offset);

// Finds many locations quickly, by remembering one in every few hundred bytes.
typedef struct {
  const Source *source;
  Location *marks;
} Locator;

// If memory is short the locator still works, only slowly.
Locator locator_open(const Source *source);
Location locator_find(const Locator *locator, uint32_t offset);
void locator_close(Locator *locator);
