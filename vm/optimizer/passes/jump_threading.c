// Jump threading. Where ways join only to part again on a flag that each of them has set, a way
// goes straight to its side of the branch, and takes a copy of what little lay between. A loop
// whose one way back is sure to leave it thereby becomes an `if`.
#include "vm/optimizer/ir/fuel.h"

// Into the block, and its nodes. These bound how much the code can grow.
enum { MOST_WAYS = 4, MOST_COPIED = 4 };

// The blocks to bypass have the mark.
typedef struct {
  Graph *g;
  uint32_t mark;
  Node *(*copies)[2]; // by id: the phi that stands for a value on each side of its block's branch
} Threader;

// Which successor of the fork leads to the later block, or -1 if both do.
static int side_of(const BasicBlock *fork, const BasicBlock *later) {
  const Edge *sides = fork->successors.items;
  return dominates(sides[0].block, later) ? 0 : dominates(sides[1].block, later) ? 1 : -1;
}

// NULL if the block has yet to compute it.
static Node *value_on_arrival(Node *value, const BasicBlock *block, uint32_t way) {
  if (value->block != block) return value;
  return value->op == IR_PHI ? resolve(value->incoming.items[way]) : NULL;
}

static int outcome_on_way(Graph *g, const BasicBlock *block, uint32_t way) {
  Node test = *block->last;
  Node *a = test.in[0] = value_on_arrival(test.in[0], block, way);
  Node *b = test.in[1] = value_on_arrival(test.in[1], block, way);
  if (!a || !b) return -1;
  // Against itself, any integer compares as 0 does.
  if (a == b && !type_is_float(test.from)) a = b = test.in[0] = test.in[1] = integer(g, 0);
  return is_constant(a) && is_constant(b) ? known_outcome(g, &test) : -1;
}

static bool is_worth_bypassing(Graph *g, const BasicBlock *block) {
  const Node *test = block->last;
  if (test->op != IR_BRANCH || block->first->op != IR_PHI || block->predecessors.count > MOST_WAYS)
    return false;
  unsigned size = 0;
  for (const Node *node = first_after_phis(block); node != test; node = node->next)
    if (node->snapshot || ++size > MOST_COPIED) return false;
  bool is_known = false;
  unsigned ways_back = 0;
  for (uint32_t way = 0; way < block->predecessors.count; way++) {
    const BasicBlock *from = block->predecessors.items[way].block;
    int outcome = outcome_on_way(g, block, way);
    bool leaves_loop = outcome >= 0 && side_of(block, from) == outcome;
    if (from->order >= block->order && (!leaves_loop || ++ways_back > 1)) return false;
    is_known |= outcome >= 0;
  }
  return is_known && applies(g, WITH_JUMP_THREADING);
}

// ---- The block's values, as its successors see them ----

static bool is_far_use(const Threader *b, const Node *value, const BasicBlock *user) {
  return value->block && value->block->mark == b->mark && value->block != user;
}

// A use after the sides have met again would need more phis than it is worth.
static void check_use(void *threader, Node **use, const BasicBlock *user) {
  if (is_far_use(threader, *use, user) &&
      ((*use)->op == IR_BRANCH || side_of((*use)->block, user) < 0))
    (*use)->block->mark = 0;
}

static void redirect_use(void *threader, Node **use, const BasicBlock *user) {
  const Threader *b = threader;
  Node *value = *use;
  if (!is_far_use(b, value, user)) return;
  int side = side_of(value->block, user);
  Node **copy = &b->copies[value->id][side];
  if (!*copy) *copy = pass_through(b->g, value->block->successors.items[side].block, value);
  *use = *copy;
}

// ---- Going round it ----

static Node *on_way(Node *value, const BasicBlock *block) {
  return value && value->block == block ? value->stand_in : value;
}

// The way no longer closes a cycle, but it still takes its steps.
static void drop_poll(Graph *g, const BasicBlock *latch) {
  Node *poll = closing_poll(latch);
  if (!poll) return;
  take_steps(g, (uint64_t)poll->in[0]->number);
  unlink_node(poll);
}

static void go_round(Graph *g, BasicBlock *block, uint32_t way, BasicBlock *target) {
  BasicBlock *from = block->predecessors.items[way].block;
  place_before(g, from->last);
  if (from->order >= block->order) drop_poll(g, from);
  for (Node *node = block->first; node != block->last; node = node->next) {
    Node copy = *node;
    for (unsigned i = 0; i < COUNT_OF(node->in); i++) copy.in[i] = on_way(node->in[i], block);
    copy.guard = on_way(node->guard, block);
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

bool thread_jumps(Graph *g) {
  Threader b = {g, .mark = new_mark(g)};
  bool changed = false;
  EACH_BLOCK(block, g) {
    if (is_worth_bypassing(g, block)) block->mark = b.mark;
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
