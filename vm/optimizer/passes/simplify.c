// Folds each node again now that more is known, reuses what a dominating node has computed or
// tested, and tidies the graph after the branches that this decides.
#include "vm/optimizer/compilation.h"

enum { MOST_ROUNDS = 4 }; // a phi that goes may let more fold, which may free another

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
  uint32_t first_new; // the id of the first node that this round has made
  bool changed_flow;
} Simplifier;

static bool is_condition(const Node *node) {
  return node->op == IR_GUARD || node->op == IR_BRANCH;
}

static uint64_t detail_of(const Node *pure) {
  return pure->op == IR_FIELD ? pure->field : pure->op == IR_FUNCTION ? pure->helper : 0;
}

static bool is_same(const Node *x, const Node *y) {
  bool is_in_order = x->in[0] == y->in[0] && x->in[1] == y->in[1];
  if (is_condition(x))
    return is_condition(y) && x->from == y->from && is_order(x->test) == is_order(y->test) &&
           is_in_order;
  bool is_swapped =
      node_is(x, IR_COMMUTES) && !is_real(x) && x->in[0] == y->in[1] && x->in[1] == y->in[0];
  return x->op == y->op && x->type == y->type && x->from == y->from && x->test == y->test &&
         detail_of(x) == detail_of(y) && (is_in_order || is_swapped) && x->in[2] == y->in[2] &&
         x->in[3] == y->in[3];
}

// Gives the entry for the same node, or else one to overwrite.
static Known *look_up(const Simplifier *s, const Node *node) {
  uint64_t hash = is_condition(node) ? is_order(node->test) : node->op + detail_of(node) * 64;
  for (unsigned i = 0; i < 4 && node->in[i]; i++)
    hash += (node->in[i]->id + UINT64_C(1)) * (i < 2 ? 8191 : 131 * i);
  size_t index = (size_t)(hash * 0x9e3779b97f4a7c15 >> 40);
  for (int probes = 0; probes < 4; probes++, index++) {
    Known *known = &s->table[index & s->mask];
    if (!known->node || is_same(node, known->node)) return known;
  }
  return &s->table[index & s->mask];
}

static bool is_available(const Known *known, const Node *node) {
  return known->node && known->node->block && is_same(node, known->node) &&
         dominates(known->block, node->block);
}

static void simplify_value(Simplifier *s, Node *node) {
  // A new node has just been folded. To do that again might never end.
  Node *simpler = node->id < s->first_new ? fold(s->g, node) : NULL;
  if (!simpler && node_is(node, IR_PURE)) {
    Known *known = look_up(s, node);
    if (is_available(known, node))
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
  if (known && is_available(known, node)) {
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
      hand_over_successors(next, block);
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

void simplify(Graph *g) {
  Simplifier s = {g, .mask = BIT(64 - __builtin_clzll(g->node_count)) - 1};
  s.table = pool_alloc(g->pool, s.mask + 1, sizeof(Known));
  remove_needless_phis(g);
  for (int round = 1;; round++) {
    s.changed_flow = false;
    s.first_new = g->node_count;
    EACH_BLOCK(block, g) simplify_block(&s, block);
    if (s.changed_flow) tidy_graph(g);
    if (!remove_needless_phis(g) || round == MOST_ROUNDS) break;
    memset(s.table, 0, (s.mask + 1) * sizeof(Known));
  }
  pool_release(g->pool, s.table);
  remove_dead_nodes(g);
}
