// Variables have no types, so a loop's phis start as integers. This makes floating those that had
// better be.
#include "vm/optimizer/compilation.h"

enum { MOST_SWEEPS = 8 }; // each reaches one more level of a nest

// The floating type of what comes to a phi, or comes back round to it, if there is one.
static Type real_type_of(const Node *phi, bool is_header) {
  for (uint32_t i = is_header; i < phi->incoming.count && !is_real(phi); i++) {
    const Node *value = resolve(phi->incoming.items[i]);
    if (value->op == IR_BITCAST && type_size(value->in[0]->type) == phi->size)
      return value->in[0]->type;
  }
  return TYPE_U64;
}

// Returns whether it changed any.
static bool make_phis_real(Graph *g, BasicBlock *block) {
  const EdgeList *edges = &block->predecessors;
  bool changed = false;
  EACH_PHI(phi, block) {
    Type type = real_type_of(phi, LAST(edges).block->id >= block->id);
    if (type == TYPE_U64 || !applies(g, WITH_REAL_PHIS)) continue;
    Node *real = new_phi(g, block, type);
    real->size = phi->size;
    for (uint32_t i = 0; i < edges->count; i++) {
      place_before(g, edges->items[i].block->last);
      add_incoming(g, real, phi->incoming.items[i]);
    }
    place_before(g, first_after_phis(block));
    replace_node(phi, emit_bitcast(g, real, TYPE_U64));
    changed = true;
  }
  return changed;
}

void retype_phis(Graph *g) {
  for (int sweeps = 0, changed = true; changed && sweeps < MOST_SWEEPS; sweeps++) {
    changed = false;
    for (size_t i = g->blocks.count; i-- > 0;) changed |= make_phis_real(g, g->blocks.items[i]);
  }
}
