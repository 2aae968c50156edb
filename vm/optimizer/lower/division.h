// Division by a constant, as Granlund and Montgomery showed: it is a product with a reciprocal.
#pragma once

#include "vm/backends/backend.h"

static inline bool divides_by_constant(const Node *node) {
  return (node->op == IR_DIV || node->op == IR_MOD) && !is_real(node) && is_constant(node->in[1]) &&
         node->in[1]->number >= 2;
}

static inline unsigned ceiling_log(uint64_t divisor) {
  unsigned log = 1;
  while (log < 63 && BIT(log) < divisor) log++;
  return log;
}

// The low 64 bits of 2^power / divisor + 1.
int64_t reciprocal(uint64_t divisor, unsigned power);

// Threaded code has the whole product in one form, so there it only makes the division one of whole
// words. Returns NULL if there is nothing to do.
Node *expand_division(Graph *g, const Node *node, const Backend *backend);
