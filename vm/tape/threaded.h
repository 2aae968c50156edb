// Finding the forms that work in place: on the tape's cells, and on a profiler's counts.
#pragma once

#include "vm/backends/threaded/ops.h"

// A store to the tape, as one of the forms from TSET to TSPREAD, or TSTORE.
typedef struct {
  Form form;
  const Node *user; // with `index`: the cell or the value that is scaled, if there is one
  unsigned index;
  uint64_t factor;
} TapeStore;

static inline bool is_on_tape(const Node *node) {
  return is_access(node) && node->in[0]->is_head;
}

// Marks the nodes that those forms include.
void fuse_on_tape(const Node *node);
TapeStore match_tape_store(const Node *store);
