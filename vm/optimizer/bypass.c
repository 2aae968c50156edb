// Jump threading. Where ways join only to part again on a flag that each of them has set, a way
// goes straight to its side of the branch, and takes a copy of what little lay between.
#include "vm/optimizer/compilation.h"

enum { MOST_WAYS = 4, MOST_COPIED = 4 };

// The blocks to bypass have the mark.
typedef struct {
  Graph *g;
  uint32_t mark;
  Node *(*copies)[2]; // by id: the phi that stands for a value on each side of its block's branch
} Bypass;

static int outcome_on_way(Graph *g, const BasicBlock *block, uint32_t way) {
  Node test = *block->last;
  test.in[0] = resolve(test.in[0]->incoming.items[way]);
  return is_constant(test.in[0]) ? known_outcome(g, &test) : -1;
}

static bool tests_own_flag(Graph *g, const BasicBlock *block) {
  const Node *test = block->last;
  if (test->op != IR_BRANCH || test->in[0]->op != IR_PHI || test->in[0]->block != block ||
      !is_constant(test->in[1]) || block->predecessors.count > MOST_WAYS)
    return false;
  unsigned size = 0;
  for (const Node *node = first_after_phis(block); node != test; node = node->next)
    if (node->snapshot || ++size > MOST_COPIED) return false;
  bool is_known = false;
  for (uint32_t way = 0; way < block->predecessors.count; way++) {
    if (block->predecessors.items[way].block->order >= block->order) return false;
    is_known |= outcome_on_way(g, block, way) >= 0;
  }
  return is_known;
}

// ---- The block's values, as its successors see them ----

static bool is_far_use(const Bypass *b, const Node *value, const BasicBlock *user) {
  return value->block && value->block->mark == b->mark && value->block != user;
}

// Which successor of the value's block leads to the user, or -1 if both do.
static int side_of(const Node *value, const BasicBlock *user) {
  const Edge *sides = value->block->successors.items;
  return dominates(sides[0].block, user) ? 0 : dominates(sides[1].block, user) ? 1 : -1;
}

// A use after the sides have met again would need more phis than it is worth.
static void check_use(void *bypass, Node **use, const BasicBlock *user) {
  if (is_far_use(bypass, *use, user) && ((*use)->op == IR_BRANCH || side_of(*use, user) < 0))
    (*use)->block->mark = 0;
}

static void redirect_use(void *bypass, Node **use, const BasicBlock *user) {
  const Bypass *b = bypass;
  Node *value = *use;
  if (!is_far_use(b, value, user)) return;
  int side = side_of(value, user);
  Node **copy = &b->copies[value->id][side];
  if (!*copy) *copy = pass_through(b->g, value->block->successors.items[side].block, value);
  *use = *copy;
}

// ---- Going round it ----

static Node *on_way(Node *value, const BasicBlock *block) {
  return value && value->block == block ? value->stand_in : value;
}

static void go_round(Graph *g, BasicBlock *block, uint32_t way, BasicBlock *target) {
  BasicBlock *from = block->predecessors.items[way].block;
  place_before(g, from->last);
  for (Node *node = block->first; node != block->last; node = node->next) {
    Node copy = *node;
    for (unsigned i = 0; i < COUNT_OF(node->in); i++) copy.in[i] = on_way(node->in[i], block);
    node->stand_in = node->op == IR_PHI ? node->incoming.items[way] : insert_node(g, &copy);
  }
  EACH_PHI(phi, target) APPEND(g, &phi->incoming, on_way(phi->incoming.items[0], block));
  EACH_NODE(node, block) node->stand_in = NULL;
  remove_predecessor(block, from);
  from->successors.count = 0;
  add_edge(g, from, (Edge){.block = target});
}

static void bypass_block(Graph *g, BasicBlock *block) {
  BasicBlock *sides[2] = {block->successors.items[0].block, block->successors.items[1].block};
  for (unsigned i = 0; i < 2; i++) split_edge(g, block, &block->successors.items[i]);
  for (uint32_t way = block->predecessors.count; way-- > 0;) {
    int outcome = outcome_on_way(g, block, way);
    if (outcome >= 0) go_round(g, block, way, sides[!outcome]);
  }
}

bool bypass_joins(Graph *g) {
  Bypass b = {g, .mark = new_mark(g)};
  bool changed = false;
  EACH_BLOCK(block, g) {
    if (tests_own_flag(g, block)) block->mark = b.mark;
    changed |= block->mark == b.mark;
  }
  if (!changed) return false;
  b.copies = graph_alloc(g, g->node_count, sizeof *b.copies);
  visit_uses(g, check_use, &b);
  visit_uses(g, redirect_use, &b);
  size_t count = g->blocks.count;
  for (size_t i = 0; i < count; i++)
    if (g->blocks.items[i]->mark == b.mark) bypass_block(g, g->blocks.items[i]);
  if (g->blocks.count == count) return false;
  tidy_graph(g);
  return true;
}
