// What solve.c knows of a counting loop, and transfer.c of the one store in it that moves.
#pragma once

#include "vm/optimizer/compilation.h"

enum { MOST_PHIS = 24, DEEPEST_EXPRESSION = 12 };

typedef struct {
  Node *phi;
  Node *next;      // what comes back round
  Node *steady;    // what it is from the second pass on, if that is one value
  Node *step;      // or else what it grows by then
  bool is_regular; // it grows by that in the first pass too
  Node *last;      // what it is in the last pass
  Node *final;     // and what `next` is then
} Carried;

// A load or a store that goes by a fixed stride.
typedef struct {
  Node *access; // or NULL
  Node *first;  // its address in the first pass
  int64_t stride;
} Stream;

typedef struct {
  Compilation *c;
  Graph *g;
  const Loop *loop;
  Carried carried[MOST_PHIS];
  size_t count;
  bool used_steady;
  int effort;
  Node *repeats; // how many passes come after the first
  Stream source, target;
} Solver;

// ---- solve.c ----

Carried *carried_by(Solver *s, const Node *phi);
// A node's value in the first pass, or in any later one. In a later one it may still depend on
// `free`, but on no other phi that isn't steady. Returns NULL if there is no such value.
Node *value_in_pass(Solver *s, Node *node, bool is_first, const Node *free);

// ---- transfer.c ----

// Finds the streams' addresses. Returns false unless they make a fill or a copy, or there are none.
bool plan_transfer(Solver *s);
// What a range check tests the last time that it runs, if that goes by a fixed stride. Or NULL.
Node *last_checked(Solver *s, const Node *check);
// Has a helper make the stores, in place of the loop.
void make_transfer(Solver *s);
