// Folds each node again now that more is known, reuses what a dominating node has computed or
// tested, and tidies the graph after the branches that this decides.
#include "vm/optimizer/compilation.h"

enum { MOST_ROUNDS = 4, MOST_PHI_SWEEPS = 32 };

// ---- Phis ----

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
  Term term = is_constant(resolve(node)) ? (Term){resolve(node), 0} : split_offset(node);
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
    EACH_PHI(phi, block)
      if (terms[phi->id].base != phi && !ways_agree(terms, phi, true)) APPEND(g, &refuted, phi);
  for (uint32_t i = 0; i < refuted.count; i++)
    terms[refuted.items[i]->id] = (Term){refuted.items[i], 0};
  return refuted.count > 0;
}

// Starts from the hope that no phi is needed, and so sees through whole nests of loops: a pointer
// that each of them moves and moves back is the same throughout.
static bool remove_needless_phis(Graph *g) {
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
      if (!other) continue;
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

// ---- Value numbering ----

// A pure node, or a test that is known to come out one way in the blocks that `block` dominates.
typedef struct {
  Node *node;
  const BasicBlock *block;
  bool holds;
} Known;

typedef struct {
  Graph *g;
  Known *table;
  size_t mask;
  bool changed_flow;
} Simplifier;

static bool is_condition(const Node *node) {
  return node->op == IR_GUARD || node->op == IR_BRANCH;
}

static bool is_same(const Node *x, const Node *y) {
  bool is_in_order = x->in[0] == y->in[0] && x->in[1] == y->in[1];
  if (is_condition(x))
    return is_condition(y) && x->from == y->from && x->test / 2 == y->test / 2 && is_in_order;
  bool is_swapped =
      node_is(x, IR_COMMUTES) && !is_real(x) && x->in[0] == y->in[1] && x->in[1] == y->in[0];
  return x->op == y->op && x->type == y->type && x->from == y->from && x->test == y->test &&
         x->number == y->number && (is_in_order || is_swapped) && x->in[2] == y->in[2] &&
         x->in[3] == y->in[3];
}

// Gives the entry for the same node, or else one to overwrite.
static Known *look_up(const Simplifier *s, const Node *node) {
  uint64_t hash = is_condition(node) ? node->test / 2 : node->op + (uint64_t)node->number * 64;
  for (unsigned i = 0; i < 4 && node->in[i]; i++)
    hash += (node->in[i]->id + UINT64_C(1)) * (i < 2 ? 8191 : 131 * i);
  size_t index = (size_t)(hash * 0x9e3779b97f4a7c15 >> 40);
  for (int probes = 0; probes < 4; probes++, index++) {
    Known *known = &s->table[index & s->mask];
    if (!known->node || is_same(node, known->node)) return known;
  }
  return &s->table[index & s->mask];
}

static bool applies(const Known *known, const Node *node) {
  return known->node && known->node->block && is_same(node, known->node) &&
         dominates(known->block, node->block);
}

static void simplify_value(Simplifier *s, Node *node) {
  Node *simpler = fold(s->g, node);
  if (!simpler && node_is(node, IR_PURE)) {
    Known *known = look_up(s, node);
    if (applies(known, node))
      simpler = known->node;
    else
      *known = (Known){node, node->block, false};
  }
  if (simpler) replace_node(node, simpler);
}

// ---- Control ----

static void leave_at(Node *check) {
  BasicBlock *block = check->block;
  keep_only_successor(block, NULL);
  while (block->last != check) unlink_node(block->last);
  memset(check->in, 0, sizeof check->in);
  check->op = IR_LEAVE;
}

static void simplify_check(Simplifier *s, Node *node) {
  int outcome = known_outcome(s->g, node);
  // What depended on the check now depends on what made it needless, which may be nothing.
  Node *cause = integer(s->g, 1);
  Known *known = outcome < 0 && is_condition(node) ? look_up(s, node) : NULL;
  if (known && applies(known, node)) {
    cause = known->node;
    outcome = known->holds == (cause->test == node->test);
  } else if (known && node->op == IR_GUARD) {
    *known = (Known){node, node->block, true};
  }
  if (outcome < 0) return;
  s->changed_flow |= node->op == IR_BRANCH || outcome == 0;
  if (node->op == IR_BRANCH)
    keep_only_successor(node->block, node->block->successors.items[!outcome].block);
  else if (outcome)
    replace_node(node, cause);
  else
    leave_at(node);
}

static void simplify_switch(Simplifier *s, Node *node) {
  const EdgeList *edges = &node->block->successors;
  if (!is_constant(node->in[0])) return;
  s->changed_flow = true;
  for (uint32_t i = 0; i < edges->count; i++) {
    if (edges->items[i].key != (uint64_t)node->in[0]->number) continue;
    keep_only_successor(node->block, edges->items[i].block);
    return;
  }
  leave_at(node);
}

static void simplify_block(Simplifier *s, BasicBlock *block) {
  const BasicBlock *above =
      block->predecessors.count == 1 ? block->predecessors.items[0].block : NULL;
  if (above && above->last->op == IR_BRANCH)
    *look_up(s, above->last) =
        (Known){above->last, block, above->successors.items[0].block == block};
  Node *previous = NULL;
  // Folding puts new nodes before the one at hand, and they want numbering too.
  for (Node *node = block->first; node; node = previous ? previous->next : block->first) {
    Node *before = node->previous;
    resolve_inputs(node);
    place_before(s->g, node);
    if (is_condition(node) || node->op == IR_WITHIN)
      simplify_check(s, node);
    else if (node->op == IR_SWITCH)
      simplify_switch(s, node);
    else if (node->op == IR_STEPS && is_number(node->in[0], 0))
      unlink_node(node);
    else
      simplify_value(s, node);
    previous = node->block ? node : before;
  }
}

static void merge_blocks(Graph *g) {
  EACH_BLOCK(block, g) {
    while (block->successors.count == 1 && block->last->op == IR_GOTO) {
      BasicBlock *next = block->successors.items[0].block;
      if (next->predecessors.count > 1) break;
      unlink_node(block->last);
      g->block = block;
      g->cursor = NULL;
      EACH_PHI(phi, next) replace_node(phi, phi->incoming.items[0]);
      EACH_NODE(node, next) move_to_cursor(g, node);
      block->successors = next->successors;
      next->successors = (EdgeList){0};
      for (uint32_t i = 0; i < block->successors.count; i++) {
        BasicBlock *after = block->successors.items[i].block;
        after->predecessors.items[predecessor_index(after, next)].block = block;
      }
    }
  }
}

void tidy_graph(Graph *g) {
  analyze_flow(g);
  size_t count = g->blocks.count;
  merge_blocks(g);
  for (size_t i = 0; i < count; i++) {
    if (g->blocks.items[i]->first) continue;
    analyze_flow(g);
    return;
  }
}

void simplify(Compilation *c) {
  Graph *g = &c->graph;
  Simplifier s = {g, .mask = BIT(64 - __builtin_clzll(g->node_count)) - 1};
  s.table = pool_alloc(g->pool, s.mask + 1, sizeof(Known));
  remove_needless_phis(g);
  for (int round = 1;; round++) {
    s.changed_flow = false;
    EACH_BLOCK(block, g) simplify_block(&s, block);
    if (s.changed_flow) tidy_graph(g);
    bool changed = remove_needless_phis(g);
    changed |= narrow_phis(g);
    changed |= merge_parallel_phis(c);
    if (!changed || round == MOST_ROUNDS) break;
    memset(s.table, 0, (s.mask + 1) * sizeof(Known));
  }
  pool_release(g->pool, s.table);
  remove_dead_nodes(g);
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
  if (g->blocks.count < 2 || g->blocks.items[0]->successors.count != 1) return false;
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
    assumed = true;
  }
  return assumed;
}
