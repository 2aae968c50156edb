// The lines of a REPL that is not on a terminal. It takes all that have arrived at once, since one
// may need a later one.
#pragma once

#include "runtime/pool.h"

// It starts zeroed.
typedef struct {
  ByteVector bytes;
  size_t taken;
  bool has_ended;
  int error; // that ended it, or 0
} Script;

// Returns whole lines, or the unfinished last one, or nothing at the end. They last until the next
// call, and a NUL may be written after them.
Span script_read(Script *script, Pool *pool);

// Leaves that many of the last bytes returned, and all after them, to the next reader of the file.
void script_give_back(const Script *script, size_t unused);
