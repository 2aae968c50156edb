#include "tests/commands/pattern.h"

#include <string.h>

static const char wildcard[] = "…";

// Takes the text up to the next wildcard. After the last piece, the pattern is NULL.
static Blob take_piece(const char **pattern) {
  Blob piece = blob_of(*pattern);
  const char *gap = strstr(*pattern, wildcard);
  if (gap) piece.size = (size_t)(gap - *pattern);
  *pattern = gap ? gap + strlen(wildcard) : NULL;
  return piece;
}

// Drops the text up to the end of the piece's first occurrence.
static bool skip_past(Blob *text, Blob piece) {
  char *start = memmem(text->bytes, text->size, piece.bytes, piece.size);
  if (!start) return false;
  text->size -= (size_t)(start - text->bytes) + piece.size;
  text->bytes = start + piece.size;
  return true;
}

static bool starts_with(Blob text, Blob piece) {
  return text.size >= piece.size && memcmp(text.bytes, piece.bytes, piece.size) == 0;
}

static bool ends_with(Blob text, Blob piece) {
  return text.size >= piece.size &&
         memcmp(text.bytes + text.size - piece.size, piece.bytes, piece.size) == 0;
}

const char *find_pattern(Blob text, const char *pattern) {
  while (pattern)
    if (!skip_past(&text, take_piece(&pattern))) return NULL;
  return text.bytes;
}

bool matches_pattern(Blob text, const char *pattern) {
  Blob piece = take_piece(&pattern);
  if (!starts_with(text, piece)) return false;
  if (!pattern) return text.size == piece.size;
  for (; pattern; piece = take_piece(&pattern))
    if (!skip_past(&text, piece)) return false;
  return ends_with(text, piece);
}
