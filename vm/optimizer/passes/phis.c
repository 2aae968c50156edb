// Does away with the phis that are not needed, and narrows the others.
#include "vm/optimizer/compilation.h"

enum { MOST_PHI_SWEEPS = 32 };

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
  return removed;
}

// Whether the same constant is the difference between the phis' operands, or between what they add
// to themselves, on each way in.
static bool go_in_step(const Compilation *c, const Node *x, const Node *y, uint64_t *gap) {
  if (x->type != y->type || x->from != y->from || size_of_phi(c, x) != size_of_phi(c, y))
    return false;
  for (uint32_t i = 0; i < x->incoming.count; i++) {
    Term a = split_offset(x->incoming.items[i]);
    Term b = split_offset(y->incoming.items[i]);
    if (i == 0) *gap = b.offset - a.offset;
    if (a.base == x && b.base == y ? a.offset != b.offset
                                   : a.base != b.base || b.offset - a.offset != *gap)
      return false;
  }
  return true;
}

// Two pointers that walk side by side need only one phi, and can then share their checks.
static bool merge_parallel_phis(Compilation *c) {
  Graph *g = &c->graph;
  enum { MOST_COMPARED = 16 };
  bool merged = false;
  EACH_ITEM(loop, &g->loops)
    EACH_PHI(phi, (*loop)->header) {
      Node *other = phi->previous;
      uint64_t gap = 0;
      for (int i = 0; other && !go_in_step(c, other, phi, &gap); i++)
        other = i < MOST_COMPARED ? other->previous : NULL;
      if (!other || !applies(g, WITH_PARALLEL_PHIS)) continue;
      place_before(g, first_after_phis(phi->block));
      replace_node(phi, gap ? emit_offset(g, other, (int64_t)gap) : other);
      merged = true;
    }
  return merged;
}

// A counter that is narrower than its cell keeps the other bytes that it came into the loop with,
// so they need not go round.
static void narrow_phi(Graph *g, Node *phi) {
  Type narrow = resolve(phi->incoming.items[1])->from;
  for (uint32_t i = 1; i < phi->incoming.count; i++) {
    const Node *next = resolve(phi->incoming.items[i]);
    if (next->op != IR_MERGE || next->from != narrow || resolve(next->in[0]) != phi) return;
  }
  if (!applies(g, WITH_NARROW_PHIS)) return;
  Node *low = new_phi(g, phi->block, TYPE_U64);
  low->from = narrow;
  low->incoming = phi->incoming;
  place_before(g, first_after_phis(phi->block));
  replace_node(phi, insert_node(g, &(Node){IR_MERGE, TYPE_U64, narrow,
                                           .in = {resolve(phi->incoming.items[0]), low}}));
}

static void narrow_incoming(Graph *g, Node *phi) {
  for (uint32_t i = 1; i < phi->incoming.count; i++) {
    place_before(g, phi->block->predecessors.items[i].block->last);
    phi->incoming.items[i] = low_bytes(g, resolve(phi->incoming.items[i]), type_size(phi->from));
  }
}

// Returns whether it has found one more.
static bool narrow_phis(Graph *g) {
  bool found = false;
  EACH_ITEM(loop, &g->loops)
    EACH_PHI(phi, (*loop)->header) {
      (phi->from ? narrow_incoming : narrow_phi)(g, phi);
      found |= phi->replacement != NULL;
    }
  return found;
}

bool simplify_phis(Compilation *c) {
  bool changed = remove_needless_phis(&c->graph);
  changed |= narrow_phis(&c->graph);
  changed |= merge_parallel_phis(c);
  return changed;
}

// ---- The root loop ----

// Returns the one value that comes back round to a phi, or NULL.
static Node *returning_value(const Node *phi) {
  Node *found = NULL;
  for (uint32_t i = 1; i < phi->incoming.count; i++) {
    Node *value = phi->incoming.items[i];
    if (value != phi && found && value != found) return NULL;
    if (value != phi) found = value;
  }
  return found;
}

// A variable that each pass leaves the same, and that is so now, is taken to be so on every entry.
bool assume_steady_inputs(Compilation *c) {
  const Graph *g = &c->graph;
  const VariableInfo *variables = c->variables.all.items;
  bool assumed = false;
  if (g->blocks.count < 2 || g->blocks.items[0]->successors.count != 1 ||
      (g->switches->disabled & BIT(WITH_STEADY_INPUTS)))
    return false;
  EACH_PHI(phi, g->blocks.items[1]) {
    const Node *input = phi->incoming.items[0];
    Node *value = returning_value(phi);
    if (input->op != IR_INPUT || input->number != phi->number || !value || phi->from ||
        !may_assume(c, (uint32_t)phi->number))
      continue;
    const Variable *variable = &variables[phi->number].variable;
    uint64_t now = variable_read(c->machine, variable);
    if (is_constant(value) && variable->kind != VARIABLE_TOP &&
        now == (variable->size
                    ? wrap_integer((uint64_t)value->number, unsigned_type(variable->size))
                    : (uint64_t)value->number))
      assume(c, (uint32_t)phi->number, NONE);
    else if (value->op == IR_INPUT && variable->kind == VARIABLE_BLOCK &&
             now == variable_read(c->machine, &variables[value->number].variable))
      assume(c, (uint32_t)phi->number, (uint32_t)value->number);
    else
      continue;
    replace_node(phi, value);
    assumed = applies(g, WITH_STEADY_INPUTS);
  }
  return assumed;
}
