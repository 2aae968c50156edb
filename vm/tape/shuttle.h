// Loops that scan out to a far cell and back in each iteration, which is how tape programs use an
// array. A shuttle remembers where each scan ended, and while those cells stay as they were, starts
// there.
#pragma once

#include "runtime/bytecode/module.h"
#include "runtime/scan.h"
#include "runtime/tape.h"

enum { LONGEST_SHUTTLE = 16 }; // instructions

// to = (keeps ? to : 0) + (has_source ? source : 0) + amount. Places are in bytes from the head.
typedef struct {
  ptrdiff_t to, source;
  uint64_t amount;
  bool keeps, has_source;
} CellChange;

typedef struct {
  Opcode op;       // OP_MOVE, OP_SCAN, or any other for a change
  ptrdiff_t place; // in bytes: how far a move goes, or the cell that a scan tests
  ScanPlan plan;   // of a scan
  CellChange change;
} ShuttleStep;

typedef struct {
  ShuttleStep steps[LONGEST_SHUTTLE];
  size_t count;
  ptrdiff_t test; // the cell that decides whether there is another iteration
  unsigned log_size;
  int64_t credit; // what it has saved lately, or less than 0 while it sits out
  // Of the last run, in bytes.
  int64_t distance; // that the head has moved
  uint64_t scanned;
} Shuttle;

// Returns false unless the loop that starts at the address has only changes, moves and scans.
bool plan_shuttle(Shuttle *shuttle, const Module *module, uint32_t start);

// Makes at most `most` of the iterations that another would follow, and returns how many. `head` is
// where the first starts; the caller moves it.
uint64_t run_shuttle(Shuttle *shuttle, const Tape *tape, uint8_t *head, uint64_t most);
