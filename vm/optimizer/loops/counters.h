// A counter is a phi that grows by the same step in each pass of its loop, and ends the loop when
// it reaches a bound.
#pragma once

#include "vm/optimizer/compilation.h"

typedef struct {
  Node *phi, *step;
  Node *test;         // a guard or a branch that every pass comes to
  Node *lead, *bound; // it compares the phi plus the first with the second
  bool goes_down;
  bool may_equal; // the loop goes on when it is at the bound
} Counter;

bool find_counter(Graph *g, const Loop *loop, Counter *counter);
// At the top of a pass: a test that holds only if the counter's will in this many passes in a row.
Comparison lasts_for(Graph *g, const Counter *k, unsigned passes);
