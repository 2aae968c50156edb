// Whole files. A function here that returns false has set errno.
#pragma once

#include "runtime/common.h"

typedef struct {
  uint8_t *bytes; // from malloc, with room for one more
  size_t size;
} FileContents;

// "-" is standard input. The file may be endless, so it is cut off somewhere past `most` bytes,
// unless that is 0, and source past the limit on its size.
bool read_file(const char *path, uint64_t most, FileContents *contents);
// For input, which unlike a source must not be cut short. Past that limit errno is EFBIG.
bool read_whole_file(const char *path, FileContents *contents);

// "-" is standard output. A plain file is replaced at once and whole, or not at all. Links are
// followed, and anything else is written into.
bool write_file(const char *name, Span contents, bool executable);

// Whether both paths lead to one regular file.
bool same_file(const char *path, const char *other);

// The descriptor of this process that a link is named after and leads to, or -1.
int own_descriptor(const char *link);

// What follows the last separator.
const char *last_component(const char *path);
