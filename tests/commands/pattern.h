// Patterns for what a command prints. "…" stands for any text, and everything else for itself: the
// usual wildcards are all commands in one language or another.
#pragma once

#include "tests/programs/process.h"

#include <stdbool.h>

// Returns the end of the first match in the text, or NULL.
const char *find_pattern(Blob text, const char *pattern);

// Whether the whole text matches.
bool matches_pattern(Blob text, const char *pattern);
