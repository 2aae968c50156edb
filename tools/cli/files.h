// Whole files. A function here that returns false has set errno.
#pragma once

#include "runtime/common.h"

typedef struct {
  uint8_t *bytes; // from malloc, with room for one more
  size_t size;
} FileContents;

// "-" is standard input. Source is cut off just past the limit on its size, since it may be
// endless.
bool read_file(const char *path, FileContents *contents);

// "-" is standard output. A regular file is replaced at once and whole, or not at all.
bool write_file(const char *path, Span contents, bool executable);

// Whether both paths lead to one regular file.
bool same_file(const char *path, const char *other);
