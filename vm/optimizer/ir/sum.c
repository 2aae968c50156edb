// Sums of terms, in which whatever cancels is gone.
#include "vm/optimizer/ir/ir.h"

// NOLINTNEXTLINE(misc-no-recursion): `effort` bounds it
static bool add_terms(Sum *sum, Node *node, uint64_t factor) {
  node = resolve(node);
  if (is_constant(node)) {
    sum->constant += factor * (uint64_t)node->number;
    return true;
  }
  if (sum->effort-- > 0) {
    if (narrowed(node, sum->size)) return add_terms(sum, narrowed(node, sum->size), factor);
    if (is_polynomial(node) && node->op != IR_MUL)
      return add_terms(sum, node->in[0], factor) &&
             add_terms(sum, node->in[1], node->op == IR_ADD ? factor : -factor);
    if (is_polynomial(node) && is_constant(node->in[1]))
      return add_terms(sum, node->in[0], factor * (uint64_t)node->in[1]->number);
  }
  unsigned i = 0;
  while (i < sum->count && sum->terms[i] != node) i++;
  if (i == MOST_TERMS) return false;
  if (i == sum->count) sum->factors[sum->count++] = 0;
  sum->terms[i] = node;
  sum->factors[i] += factor;
  return true;
}

bool find_sum(Sum *sum, Node *a, uint64_t factor, Node *b, unsigned size, int effort) {
  sum->size = size;
  sum->constant = sum->count = 0;
  sum->effort = effort;
  if (!add_terms(sum, a, 1)) return false;
  sum->effort = effort;
  if (!add_terms(sum, b, factor)) return false;
  unsigned kept = 0;
  for (unsigned i = 0; i < sum->count; i++) {
    sum->terms[kept] = sum->terms[i];
    sum->factors[kept] = wrap_integer(sum->factors[i], signed_type(size));
    kept += sum->factors[kept] != 0;
  }
  sum->count = kept;
  return true;
}

Node *emit_terms(Graph *g, const Sum *sum) {
  Node *result = integer(g, 0);
  for (unsigned i = 0; i < sum->count; i++)
    result =
        emit_binary(g, IR_ADD, result,
                    emit_binary(g, IR_MUL, sum->terms[i], integer(g, (int64_t)sum->factors[i])));
  return emit_offset(g, result, (int64_t)wrap_integer(sum->constant, signed_type(sum->size)));
}
