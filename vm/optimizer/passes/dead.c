// Removes what nothing needs, and leaves to the exits what only they need.
#include "vm/optimizer/compilation.h"

// This comes after each stage, so it also counts the stage's own walks over the graph.
enum { WORK_PER_NODE = 60, WORK_PER_ENTRY = 6 };

typedef struct {
  Graph *g;
  uint32_t mark;
  NodeList waiting;
} Marker;

static void reach(Marker *m, Node *node) {
  if (!node || node->mark == m->mark) return;
  node->mark = m->mark;
  node->uses = 0;
  if (!is_constant(node)) APPEND(m->g, &m->waiting, node);
}

static void use(Marker *m, Node **input) {
  Node *node = *input = resolve(*input);
  if (!node) return;
  reach(m, node);
  node->uses++;
}

static void reach_inputs(Marker *m) {
  while (m->waiting.count > 0) {
    Node *node = POP(&m->waiting);
    node->guard = resolve(node->guard);
    for (unsigned i = 0; i < COUNT_OF(node->in); i++) use(m, &node->in[i]);
    for (uint32_t i = 0; node->op == IR_PHI && i < node->incoming.count; i++)
      use(m, &node->incoming.items[i]);
  }
}

static Marker mark_effects(Graph *g) {
  Marker m = {g, .mark = new_mark(g)};
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      if (!node_is(node, IR_EFFECT)) continue;
      reach(&m, node);
      reach_inputs(&m);
    }
  return m;
}

static void sweep(const Marker *m) {
  EACH_BLOCK(block, m->g)
    EACH_NODE(node, block)
      if (node->mark != m->mark) unlink_node(node);
}

void remove_dead_nodes(Graph *g) {
  Marker m = {g, .mark = new_mark(g)};
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      if (node_is(node, IR_EFFECT)) reach(&m, node);
      EACH_ENTRY(entry, node) reach(&m, entry->value = resolve(entry->value));
      reach_inputs(&m);
      pool_spend(g->pool,
                 WORK_PER_NODE + (node->snapshot ? node->snapshot->count : 0) * WORK_PER_ENTRY);
    }
  sweep(&m);
}

// ---- Sinking ----

// How many steps a recipe for the node would take, up to a little past `most`.
// NOLINTNEXTLINE(misc-no-recursion): no deeper than `most`
static int recipe_size(const Marker *m, const Node *node, int most) {
  int size = 1;
  if (!node_is(node, IR_FOLDS)) return size;
  if (node->mark == m->mark) return is_offset(node) ? 3 : size;
  for (unsigned i = 0; i < COUNT_OF(node->in) && node->in[i] && size <= most; i++)
    size += recipe_size(m, node->in[i], most - size);
  return size;
}

static void reach_leaves(Marker *m, Node *node) { // NOLINT(misc-no-recursion): as recipe_size
  if (node->mark == m->mark || !node_is(node, IR_FOLDS)) {
    reach(m, node);
    node->is_in_snapshot = true;
    // It may yet move past the exit, which then needs what it is an offset from.
    if (is_offset(node)) node->in[0]->is_in_snapshot = true;
    return;
  }
  for (unsigned i = 0; i < COUNT_OF(node->in) && node->in[i]; i++) reach_leaves(m, node->in[i]);
}

void sink_into_exits(Graph *g) {
  Marker m = mark_effects(g);
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      EACH_ENTRY(entry, node) {
        if (recipe_size(&m, entry->value, LARGEST_RECIPE / 2) > LARGEST_RECIPE / 2)
          reach(&m, entry->value);
        reach_leaves(&m, entry->value);
        reach_inputs(&m);
      }
  // What one exit would have computed, another may have kept in the graph.
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      EACH_ENTRY(entry, node) reach_leaves(&m, entry->value);
  sweep(&m);
}
