// Where control can go in a face program, through its calls and returns, and what its variables may
// be on the way.
//
// face has neither calls nor returns. A program saves the instruction pointer and jumps, and later
// writes what it has saved back. So a jump is a call if it closely follows such a save, and if the
// saved value can find its way back to the instruction pointer.
#pragma once

#include "compiler/face/reading.h"

// What a variable may point at, anywhere in the program.
enum { HAS_BLOCK = 1, MAY_BE_IMAGE = 2 };

typedef struct {
  Reading reading;    // which has come to its end
  uint8_t *landmarks; // as a module has them
  uint8_t kinds[MAX_POINTERS];
  bool reflects;
  bool has_calls;
  bool may_leap;    // to a place that it computes, so code that is not reached may run too
  bool may_rewrite; // its source
} Paths;

void paths_find(Paths *paths, const Dialect *dialect, Span image, Pool *pool);
void paths_release(Paths *paths);

// Only finds what is reached.
Reading paths_reach(const Dialect *dialect, Span image, Pool *pool);

static inline bool needs_block(char role) {
  return role == 'v' || role == 'w';
}
