// What one way round a loop does, as straight code, and how often it can be taken in a row.
#pragma once

#include "vm/optimizer/ir/contents.h"
#include "vm/optimizer/loops/induction.h"

// The tests on one way round, and those of them that limit a leap, each by a division at worst.
enum { MOST_CONDITIONS = 24, MOST_LIMITS = 6 };

typedef struct {
  Comparison items[MOST_CONDITIONS];
  size_t count;
} Conditions;

typedef struct {
  Induction induction; // of the loop's phis, and then of the cells that it reaches at fixed places
  Cell cells[MOST_CARRIED];
  Conditions tests; // that hold on this way
  Node *steps;
  uint64_t most_steps;
} Trace;

#define EACH_CARRIED(item, trace)                  \
  for (Carried *item = (trace)->induction.carried; \
       item < (trace)->induction.carried + (trace)->induction.count; item++)

// A bit for each fork on a way, which is set for its rarer side.
typedef struct {
  uint32_t bits;
  unsigned used;
} Choices;

// ---- trace.c ----

// Returns false if the loop has too many phis.
bool begin_trace(Trace *trace, Graph *g, const Loop *loop);
// Adds an iteration. Returns false if it can't be taken, or does more than compute.
bool trace_iteration(Trace *trace, Choices *choices);
// Moves on to another way than the last. Returns false if there is none.
bool next_choices(Choices *choices);
// Returns false if it can't hold, or there is no room for it.
bool add_condition(Graph *g, Conditions *conditions, Comparison c);

// ---- period.c ----

// A trace that repeats, changing each value by a fixed amount each time.
typedef struct {
  Conditions conditions;     // on the state, for that to be so
  Node *limits[MOST_LIMITS]; // it then repeats at least as often as the smallest of these
  size_t limit_count;
  Type type; // of the limits
} Period;

bool find_period(Trace *trace, Period *period);
// Makes the trace that of so many repeats of itself.
void repeat_trace(Trace *trace, const Period *period, Node *count);
