// What one way round a loop does, as straight code, and how often it can be taken in a row.
//
// The nodes are made in a block that is no part of the graph, since most traces come to nothing.
#pragma once

#include "vm/optimizer/ir/contents.h"

enum { MOST_TRACKED = 32, MOST_CONDITIONS = 24, MOST_LIMITS = 6 };

// One of the loop's phis, or a cell that it reaches at a fixed place.
typedef struct {
  Cell cell;   // with no base for a phi, but still a size
  Node *start; // what it holds when the trace begins
  Node *value; // and what it holds now
} Tracked;

typedef struct {
  Comparison items[MOST_CONDITIONS];
  size_t count;
} Conditions;

// A store that is at another place in each pass, as in a loop that fills or copies.
typedef struct {
  const Node *store; // or NULL
  Node *address, *value;
  bool is_copy;     // the value is a load that moves too
  uint64_t aliases; // of both
} Transfer;

typedef struct {
  Graph *g;
  const Module *module;
  const Loop *loop;
  BasicBlock *scratch;
  Tracked state[MOST_TRACKED]; // the phis come first
  size_t count;
  Conditions tests;   // that hold on this way
  Conditions lasting; // those of them that have held for many passes in a row
  bool may_transfer;
  Transfer transfer;
  Node *steps;
  uint64_t most_steps;
} Trace;

// Whether a store that moves by this stride leaves no gaps.
static inline bool is_dense(const Node *stride, const Node *store) {
  return is_number(stride, type_size(store->type)) ||
         is_number(stride, -(int64_t)type_size(store->type));
}

// A bit for each fork on a way, which is set for its rarer side.
typedef struct {
  uint32_t bits;
  unsigned used;
} Choices;

// ---- trace.c ----

// Returns false if the loop has too many phis.
bool begin_trace(Trace *trace, Compilation *c, const Loop *loop);
// Adds a pass. Returns false if it can't be taken, or does more than compute.
bool trace_pass(Trace *trace, Choices *choices);
// Moves on to another way than the last. Returns false if there is none.
bool next_choices(Choices *choices);
// The same comparison in either sense, or NULL.
const Comparison *find_condition(const Conditions *conditions, Comparison c);
// Returns false if it can't hold, or there is no room for it.
bool add_condition(Graph *g, Conditions *conditions, Comparison c);

// ---- induction.c ----

// A test that a load at another place in each pass has not found a value.
typedef struct {
  const Node *load; // or NULL
  Node *wanted;
  int32_t stride;
} Search;

// A trace that repeats, changing each value by a fixed amount each time.
typedef struct {
  Conditions conditions;     // on the state, for that to be so
  Node *limits[MOST_LIMITS]; // it then repeats at least as often as the smallest of these
  size_t limit_count;
  Type type;                 // of the limits
  Node *bases[MOST_TRACKED]; // after n > 0 times, a value is its base plus n strides
  Node *strides[MOST_TRACKED];
  Node *transfer_stride;
  Search search; // which may end it sooner
} Period;

bool find_period(const Trace *trace, Period *period);
// Makes the trace that of so many repeats of itself.
void repeat_trace(Trace *trace, const Period *period, Node *count);
