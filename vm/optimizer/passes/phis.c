// Does away with the phis that are not needed.
#include "vm/optimizer/compilation.h"

enum { MOST_PHI_SWEEPS = 32 }; // each refutes one more level of a nest

// A value plus a constant.
typedef struct {
  Node *base;
  uint64_t offset;
} Term;

// An integer constant has no base.
static Term split_offset(Node *node) {
  node = resolve(node);
  if (is_constant(node) && !is_real(node)) return (Term){NULL, (uint64_t)node->number};
  if (!is_offset(node)) return (Term){node, 0};
  return (Term){resolve(node->in[0]), (uint64_t)node->in[1]->number};
}

// The terms are those of the phis, by id. One that is needed is its own.
static Term term_of(const Term *terms, Node *node) {
  Term term = split_offset(node);
  if (!term.base) return (Term){resolve(node), 0};
  if (term.base->op != IR_PHI) return term;
  return (Term){terms[term.base->id].base, terms[term.base->id].offset + term.offset};
}

// Whether the same comes to the phi on each way. If so, that is its term.
static bool ways_agree(Term *terms, const Node *phi, bool counts_ways_back) {
  Term common = {0};
  for (uint32_t i = 0; i < phi->incoming.count; i++) {
    if (!counts_ways_back && phi->block->predecessors.items[i].block->order >= phi->block->order)
      continue;
    Term term = term_of(terms, phi->incoming.items[i]);
    if (common.base && (term.base != common.base || term.offset != common.offset)) return false;
    common = term;
  }
  if (!counts_ways_back) terms[phi->id] = common;
  return true;
}

// Returns whether it has found more phis that are needed.
static bool sweep_phis(Graph *g, Term *terms) {
  NodeList refuted = {0};
  EACH_BLOCK(block, g)
    EACH_PHI(phi, block)
      if (terms[phi->id].base != phi && !ways_agree(terms, phi, false))
        terms[phi->id] = (Term){phi, 0};
  EACH_BLOCK(block, g)
    EACH_PHI(phi, block) {
      pool_spend(g->pool, 16 * (uint64_t)phi->incoming.count);
      if (terms[phi->id].base != phi && !ways_agree(terms, phi, true)) APPEND(g, &refuted, phi);
    }
  for (uint32_t i = 0; i < refuted.count; i++)
    terms[refuted.items[i]->id] = (Term){refuted.items[i], 0};
  return refuted.count > 0;
}

// What comes round to a narrow phi need be right in no more bytes.
static void narrow_incoming(Graph *g, Node *phi) {
  for (uint32_t i = 1; phi->size < sizeof(uint64_t) && i < phi->incoming.count; i++) {
    place_before(g, end_of_work(phi->block->predecessors.items[i].block));
    phi->incoming.items[i] = low_bytes(g, resolve(phi->incoming.items[i]), phi->size);
  }
}

// Starts from the hope that no phi is needed, and so sees through whole nests of loops: a pointer
// that each of them moves and moves back is the same throughout.
bool remove_needless_phis(Graph *g) {
  Term *terms = pool_alloc(g->pool, g->node_count, sizeof *terms);
  bool is_settled = false;
  for (int sweeps = 0; !is_settled && sweeps < MOST_PHI_SWEEPS; sweeps++)
    is_settled = !sweep_phis(g, terms);
  bool removed = false;
  EACH_BLOCK(block, g) {
    place_before(g, first_after_phis(block));
    EACH_PHI(phi, block) {
      Term term = is_settled                 ? terms[phi->id]
                  : phi->incoming.count == 1 ? (Term){phi->incoming.items[0], 0}
                                             : (Term){phi, 0};
      if (term.base == phi) continue;
      replace_node(phi, term.offset ? emit_offset(g, term.base, (int64_t)term.offset) : term.base);
      removed = true;
    }
  }
  pool_release(g->pool, terms);
  EACH_ITEM(loop, &g->loops)
    EACH_PHI(phi, (*loop)->header) narrow_incoming(g, phi);
  return removed;
}
