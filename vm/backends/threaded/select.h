// Fitting the graph to the forms, before its values get their slots.
#pragma once

#include "vm/backends/backend.h"

void select_forms(Graph *g);
bool is_immediate(const Node *node, unsigned index);

static inline bool is_range_check(const Node *node) {
  return node->op == IR_GUARD && node->test == TEST_LESS && node->from == TYPE_U64;
}
