// Sizes and times, as people write them. The host's locale has no say.
#pragma once

#include "runtime/common.h"

// A decimal number with an optional K, M or G.
bool parse_size(const char *text, uint64_t *size);
// A number of seconds above 0.
bool parse_seconds(const char *text, uint64_t *microseconds);

typedef struct {
  char text[24];
} Quantity;

Quantity size_text(uint64_t size);
Quantity seconds_text(uint64_t microseconds);

// The ending of a noun that follows the number.
static inline const char *plural(uint64_t count) {
  return count == 1 ? "" : "s";
}
