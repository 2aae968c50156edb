// Follows what each home holds through the allocated graph, and checks that each node finds its
// inputs where it looks for them. The tests have it done.
#include "vm/optimizer/lower/lifetimes.h"
#include "vm/tier/chain.h"

typedef struct {
  Graph *g;
  const Backend *backend;
  size_t home_count;
  const Node ***at_starts; // by each block's order; NULL until a way there has been followed
  const Node **now;
  bool has_changed, is_wrong;
} HomeChecker;

static void require(HomeChecker *h, Home home, const Node *value) {
  h->is_wrong |= home >= h->home_count || h->now[home] != value;
}

static void follow_node(HomeChecker *h, Node *node) {
  const Allocation *allocation = node->allocation;
  Inputs inputs = {.count = 0};
  if (node->op == IR_MOVE && allocation->inputs[0] != NOWHERE)
    require(h, allocation->inputs[0], node->in[0]);
  if (node->op != IR_MOVE) list_inputs(node, h->backend, &inputs);
  for (unsigned i = 0; i < inputs.count; i++) {
    const Node *user = inputs.items[i].user;
    require(h, user->allocation->inputs[inputs.items[i].index], user->in[inputs.items[i].index]);
  }
  bool moves = node->op == IR_MOVE || node->op == IR_OUTPUT;
  if (moves || has_home(node)) h->now[allocation->result] = moves ? node->in[0] : node;
}

// A home keeps its value into a block only if it has that on every way there.
static void follow_edge(HomeChecker *h, const BasicBlock *from, const BasicBlock *to) {
  uint32_t way = predecessor_index(to, from);
  EACH_PHI(phi, to)
    if (has_home(phi)) require(h, phi->allocation->result, phi->incoming.items[way]);
  EACH_PHI(phi, to)
    if (has_home(phi)) h->now[phi->allocation->result] = phi;
  const Node **known = h->at_starts[to->order];
  if (!known)
    h->at_starts[to->order] = pool_copy(h->g->pool, h->now, h->home_count * sizeof(Node *));
  for (size_t home = 0; known && home < h->home_count; home++) {
    if (!known[home] || known[home] == h->now[home]) continue;
    known[home] = NULL;
    h->has_changed = true;
  }
}

const char *check_homes(Compilation *c) {
  Graph *g = &c->graph;
  HomeChecker h = {g, c->unit->backend,
                   c->unit->chain ? c->unit->chain->next_slot : c->unit->frame_size,
                   .has_changed = true};
  h.at_starts = graph_alloc(g, g->blocks.count, sizeof *h.at_starts);
  h.at_starts[0] = graph_alloc(g, h.home_count, sizeof(Node *));
  h.now = graph_alloc(g, h.home_count, sizeof(Node *));
  for (size_t i = 0; i < g->constants.capacity; i++) {
    const Node *constant = bits_address(g->constants.entries[i].value);
    if (constant && constant->allocation) h.at_starts[0][constant->allocation->slot] = constant;
  }
  while (h.has_changed && !h.is_wrong) {
    h.has_changed = false;
    EACH_BLOCK(block, g) {
      memcpy(h.now, h.at_starts[block->order], h.home_count * sizeof(Node *));
      EACH_NODE(node, block)
        if (node->op != IR_PHI && !node->is_fused) follow_node(&h, node);
      EACH_ITEM(edge, &block->successors) follow_edge(&h, block, edge->block);
    }
  }
  return h.is_wrong ? "a home that doesn't hold what is looked for there" : NULL;
}
