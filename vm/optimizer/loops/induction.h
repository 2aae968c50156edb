// The one analysis of a loop: which values change by a fixed amount, their stride, in each
// iteration. What a test compares then has strides too, which says how long its outcome lasts.
//
// It works on a loop as it stands, or on a trace of one way round it. All sums wrap round, so each
// question is about a value's low `size` bytes. The answers are nodes in a block that is no part of
// the graph, since most of them come to nothing. They are in terms of the carried values.
#pragma once

#include "vm/optimizer/compilation.h"

// Sets of carried values are bits of a word, and finding strides is quadratic in their number.
enum { MOST_CARRIED = 32 };

enum { MOST_EXTENSIONS = 12 };

// A value that goes round the loop. With a stride it is an induction variable.
typedef struct {
  Node *start, *next; // at the top of an iteration, and of the one after
  unsigned size;
  Node *base, *stride; // after n > 0 iterations it is base + n * stride
} Carried;

typedef struct {
  Graph *g;
  const Loop *loop;
  BasicBlock *scratch;
  Carried carried[MOST_CARRIED];
  size_t count;
  // Sets of carried values. One that is overwritten doesn't depend on what it was, so its stride
  // holds only once it is at its base, as an earlier iteration leaves it.
  uint64_t overwritten;
  uint64_t irregular; // those, and all whose strides count on them
  uint64_t read;      // whose starts have mattered to an answer
  int effort;
  // If so, an extension of a value with a constant stride has that stride, until the value wraps
  // round. Those that have been taken so are listed.
  bool sees_through_extensions;
  Node *extensions[MOST_EXTENSIONS];
  size_t extension_count;
} Induction;

// Starts with no carried values, and puts the cursor in the scratch block.
void open_induction(Induction *induction, Graph *g, const Loop *loop);
void renew_effort(Induction *induction);
// Returns whether all the carried values have one.
bool find_strides(Induction *induction);
// Both of those, for the phis of a loop that has one way back. It takes all of their bytes to count
// if `whole_words`.
bool analyze_loop(Induction *induction, Graph *g, const Loop *loop, bool whole_words);

// Its index, or -1.
int carried_index(const Induction *induction, const Node *start);
// Or NULL.
Node *stride_of(Induction *induction, Node *node, unsigned size);
bool is_steady(Induction *induction, Node *node, unsigned size);
// `left` less `right`, with all that cancels gone. Or NULL.
Node *difference(Induction *induction, Node *left, Node *right, unsigned size);

// For how many iterations in a row a comparison holds, at the least.
typedef struct {
  Node *count; // or NULL if its outcome never changes
  Type type;
  bool needs_test; // it must hold to begin with
  bool is_exact;
} Duration;

bool find_duration(Induction *induction, Comparison c, Duration *duration);

// What a node comes to where the carried values are these. Or NULL.
Node *value_at(Induction *induction, Node *node, Node *const state[]);
// The same, in the first iteration of a loop that has been analyzed as it stands.
Node *first_value(Induction *induction, Node *node);
// A duration from there on, as a whole word that is 0 if the comparison fails at once. Or NULL.
Node *count_iterations(Induction *induction, Comparison c, bool must_be_exact);

// The same for how long a listed extension has its stride.
Node *iterations_until_wrap(Induction *induction, Node *extension);

// Moves a node, and what it needs, from the scratch block to the cursor.
Node *take_from_scratch(const Induction *induction, Node *node);
