// Spells out, in nodes that the back ends have, what the passes wanted to see whole.
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/lower/division.h"

// A switch with fewer cases, or with more gaps between them, is a chain of tests.
enum { SMALLEST_TABLE = 4, GAPS_PER_CASE = 512 };

static void make_guard(Node *node, Node *value, Node *count) {
  node->in[0] = value;
  node->in[1] = count;
  node->op = IR_GUARD;
  node->test = TEST_LESS;
  node->from = TYPE_U64;
}

// One unsigned comparison: a - min < how many values the range has. To work that count out is worth
// it only where it can be done before the loop; elsewhere each end of the access is checked.
static void expand_within(Graph *g, Node *node) {
  Node *size = node->in[1];
  Node *value = emit_offset(g, node->in[0], -node->range.min);
  int64_t extra = node->range.max - node->range.min + 1;
  Node *count = size ? emit_offset(g, size, extra) : integer(g, MAX(extra, 0));
  if (size && extra < 0 && size->block && size->block->loop == node->block->loop) {
    if (interval_of(value).min < 0) make_guard(insert_node(g, node), value, size);
    make_guard(node, emit_offset(g, value, -extra), size);
    return;
  }
  if (size && extra < 0)
    count = emit_select(g, (Comparison){TEST_LESS, TYPE_I64, count, integer(g, 0)}, integer(g, 0),
                        count);
  make_guard(node, value, count);
}

static Node *select_bits(Graph *g, const Node *node) {
  Node *bits = emit_select(g, comparison_of(node), emit_bitcast(g, node->in[2], TYPE_U64),
                           emit_bitcast(g, node->in[3], TYPE_U64));
  return emit_bitcast(g, bits, node->type);
}

static Node *expand_node(const Compilation *c, Graph *g, Node *node) {
  switch (node->op) {
  case IR_PRELUDE: unlink_node(node); return NULL;
  case IR_WITHIN: expand_within(g, node); return NULL;
  case IR_POLL: join_steps(g, node); return NULL;
  case IR_DIV:
  case IR_MOD: return divides_by_constant(node) ? expand_division(g, node, c->unit->backend) : NULL;
  case IR_SELECT: return is_real(node) ? select_bits(g, node) : NULL;
  default: return NULL;
  }
}

static bool suits_table(const EdgeList *cases) {
  uint64_t low = UINT64_MAX;
  uint64_t high = 0;
  for (uint32_t i = 0; i < cases->count; i++) {
    low = MIN(low, cases->items[i].key);
    high = MAX(high, cases->items[i].key);
  }
  return cases->count >= SMALLEST_TABLE && high <= INT32_MAX &&
         high - low < (uint64_t)GAPS_PER_CASE * cases->count;
}

static int likeliest_last(const void *left, const void *right) {
  const Edge *x = left;
  const Edge *y = right;
  return x->count != y->count ? (x->count > y->count ? 1 : -1)
                              : (x->key > y->key) - (x->key < y->key);
}

static void expand_switch(Graph *g, BasicBlock *block) {
  Node *node = block->last;
  EdgeList cases = block->successors;
  if (suits_table(&cases)) return;
  qsort(cases.items, cases.count, sizeof(Edge), likeliest_last);
  uint64_t remaining = 0;
  for (uint32_t i = 0; i < cases.count; i++) remaining += cases.items[i].count;
  block->successors = (EdgeList){0};
  unlink_node(node);
  g->cursor = NULL;
  g->address = node->address;
  for (g->block = block; cases.count > 0;) {
    Edge edge = POP(&cases);
    Node test = {IR_BRANCH, 0, TYPE_U64, TEST_EQUAL,
                 .in = {node->in[0], integer(g, (int64_t)edge.key)}};
    edge.block->predecessors.count = 0;
    add_edge(g, g->block, edge);
    if (cases.count == 0) {
      test.op = IR_GUARD;
      test.snapshot = node->snapshot;
    }
    insert_node(g, &test);
    if (cases.count == 0) break;
    remaining -= edge.count;
    add_edge(g, g->block, (Edge){new_block(g), 0, (uint32_t)MIN(remaining, UINT32_MAX)});
    g->block = LAST(&g->block->successors).block;
  }
  insert_node(g, &(Node){.op = IR_GOTO});
}

void expand(Compilation *c) {
  Graph *g = &c->graph;
  size_t block_count = g->blocks.count;
  for (size_t i = 0; i < block_count; i++) {
    BasicBlock *block = g->blocks.items[i];
    EACH_NODE(node, block) {
      resolve_inputs(node);
      place_before(g, node);
      Node *expansion = expand_node(c, g, node);
      if (expansion) replace_node(node, expansion);
    }
    if (block->last->op == IR_SWITCH) expand_switch(g, block);
  }
  if (g->blocks.count > block_count) tidy_graph(g);
}

// This comes after the last folding, which would undo it.
void fold_extensions_into_loads(Graph *g) {
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      resolve_inputs(node);
      if (node->op == IR_EXTEND && node->in[0]->op == IR_LOAD &&
          extend_by_loading(node->in[0], node->from))
        replace_node(node, node->in[0]);
    }
  remove_dead_nodes(g);
}
