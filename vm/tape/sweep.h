// Long walks with vectors. A sweep finds by a scan how many passes a walk will make, and then makes
// each change of its body for all of them in turn.
#pragma once

#include "runtime/scan.h"
#include "runtime/tape.h"
#include "vm/tape/change.h"

enum { MOST_SWEPT = 6, VECTOR_SIZE = 16, WIDEST_SWEPT_STRIDE = VECTOR_SIZE / 2 };

typedef struct {
  ScanPlan plan;
  ptrdiff_t test; // the cell that decides whether there is a second pass
  size_t count;
  CellChange first[MOST_SWEPT], later[MOST_SWEPT]; // in the first pass, and in the others
  bool is_overwritten[MOST_SWEPT]; // by the next pass, so that only the last one has to make it
  size_t period;                   // a multiple of the stride and of a vector
  uint8_t masks[32 * VECTOR_SIZE]; // for that many bytes: which are a change's
} Sweep;

// Returns false unless the loop that starts at the address is a walk that can be swept.
bool plan_sweep(Sweep *sweep, const Module *module, uint32_t start);

// Makes some of the passes that another would follow, and returns how many. `head` is where the
// first starts; the caller moves it. It makes none unless `most` would take it to the tape's end.
uint64_t run_sweep(const Sweep *sweep, const Tape *tape, uint8_t *head, uint64_t most);
