// Runs forward through statements with what is known about the cells. It folds constants, merges
// linear statements, drops dead loops and needless touches, and makes an `if` of a loop that runs
// at most once.
#pragma once

#include "compiler/tape/effect.h"

// The cells from `low` to `high` are known to be on a fixed tape.
typedef struct {
  int32_t low, high;
} Touched;

typedef struct {
  size_t opener;  // its index in the output, or SIZE_MAX if it is sure to run and was unwrapped
  uint64_t known; // the facts from before that the body leaves alone
  uint64_t zeros; // the cells that it writes, which are 0 if it is skipped
  Touched touched;
} OpenLoop;

typedef struct {
  TapeProgram *program;
  Statements out;
  Facts facts;        // as of the start of the run that is pending
  Effect pending;     // a run of linear statements that is not in the output yet
  Statements written; // the same run, one statement at a time
  Touched touched;
  VECTOR(OpenLoop) loops;
} Simplifier;

// Both leave their result in `out`, and what holds at its end in `facts`.
void simplify_body(Simplifier *simplifier, const Statement *opener, size_t count);
void simplify_program(Simplifier *simplifier);

// Replaces the loop that starts at `opener` and is about to be closed by `end`, if it has a closed
// form or is a scan. Otherwise closes it, as an `if` where it can.
void close_loop(Simplifier *simplifier, size_t opener, Statement end);
