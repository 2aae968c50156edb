// Repeats the bodies of small loops, so that several passes share one poll, one move of a pointer
// and, once the checks are merged, one check. Values that trade places then need no moves.
#include "vm/optimizer/compilation.h"

enum { MOST_COPIES = 4, LARGEST_RESULT = 48, LARGEST_WALK = 160, FEWEST_PASSES = 3 };

// The loop is its header, and perhaps a second block after a branch out of it.
static BasicBlock *exit_of_loop(const Loop *loop) {
  const EdgeList *edges = &loop->header->successors;
  if (edges->count < 2) return NULL;
  return edges->items[loop_contains(loop, edges->items[0].block)].block;
}

// What moves the head at the end of each pass, or NULL.
static Node *shift_of(const Graph *g, const Loop *loop) {
  Node *node = end_of_work(g->blocks.items[loop->last])->previous;
  return node && node->op == IR_SHIFT && node->in[0]->block == loop->header ? node : NULL;
}

static unsigned copies_for(const Compilation *c, const Loop *loop) {
  const Graph *g = &c->graph;
  const BasicBlock *header = loop->header;
  const Node *end = g->blocks.items[loop->last]->last;
  bool branches = header->last->op == IR_BRANCH;
  if (loop->last != header->order + branches || end->op != IR_GOTO ||
      end->previous->op != IR_POLL || !is_constant(end->previous->in[0]))
    return 1;
  const Node *checkpoint = checkpoint_of(loop);
  if (!checkpoint || checkpoint->number < FEWEST_PASSES) return 1;
  unsigned size = 0;
  const Node *shift = shift_of(g, loop);
  if (shift && (!c->unit->backend->has_cheap_instructions ||
                llabs(shift->number) * MOST_COPIES > FURTHEST_LOOK_AHEAD))
    return 1;
  bool pays = shift;
  EACH_PHI(phi, header)
    pays |= phi->incoming.items[1]->op == IR_PHI && phi->incoming.items[1]->block == header;
  for (uint32_t i = header->order; i <= loop->last; i++) {
    for (const Node *node = first_after_phis(g->blocks.items[i]); node; node = node->next, size++) {
      if ((node->is_head && node != shift) || node->op == IR_PLACE || node->op == IR_CALL ||
          node->op == IR_FUNCTION || node->op == IR_EXECUTE || node->op == IR_CHECKPOINT ||
          node->incoming.count > 0)
        return 1;
      pays |= node->op == IR_WITHIN;
    }
  }
  return pays ? MIN((shift ? LARGEST_WALK : LARGEST_RESULT) / MAX(size, 1), MOST_COPIES) : 1;
}

// The headers of the loops to unroll have the newest mark.
static void use_after_loop(void *graph, Node **use, const BasicBlock *user) {
  Graph *g = graph;
  Node *value = *use;
  if (!value->block || value->block->mark != g->marks_used ||
      !node_is(value, IR_PURE | IR_RESULT) || loop_contains(value->block->loop, user))
    return;
  if (!value->stand_in) value->stand_in = pass_through(g, exit_of_loop(value->block->loop), value);
  *use = value->stand_in;
}

// ---- Copying. A node's stand-in is its value in the pass at hand. ----

static Node *in_this_pass(Node *value) {
  return value && value->stand_in ? value->stand_in : value;
}

// What the passes before the one at hand have put off.
typedef struct {
  uint32_t steps;
  int32_t drift;
} Backlog;

static Node *copy_node(Graph *g, Node *node, Backlog backlog) {
  Node copy = *node;
  copy.stand_in = NULL;
  copy.guard = in_this_pass(node->guard);
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) copy.in[i] = in_this_pass(node->in[i]);
  if (node->snapshot) {
    size_t size = sizeof(Snapshot) + node->snapshot->count * sizeof(SnapshotEntry);
    copy.snapshot = memcpy(graph_alloc(g, 1, size), node->snapshot, size);
    copy.snapshot->steps += backlog.steps;
    copy.snapshot->drift += backlog.drift;
  }
  if (copy.in[0] && copy.in[0]->is_head) copy.number += backlog.drift;
  if (copy.op == IR_ROOM) {
    copy.number = MIN(copy.number, 0);
    copy.limit = MAX(copy.limit + backlog.drift, 0);
  }
  EACH_ENTRY(entry, &copy) entry->value = in_this_pass(entry->value);
  g->address = node->address;
  return node->stand_in = insert_node(g, &copy);
}

static void copy_edges(Graph *g, const Loop *loop, BasicBlock *exit, Backlog backlog) {
  BasicBlock *from = g->block;
  BasicBlock *onward = NULL;
  for (unsigned i = 0; i < 2; i++) {
    Edge edge = loop->header->successors.items[i];
    bool stays = edge.block->loop == loop;
    edge.block = g->block = new_block(g);
    add_edge(g, from, edge);
    if (stays) {
      onward = edge.block;
      continue;
    }
    insert_node(g, &(Node){IR_STEPS, .in = {integer(g, backlog.steps)}, .limit = backlog.steps});
    Node *head =
        backlog.drift
            ? insert_node(g, &(Node){IR_SHIFT, TYPE_U64, .is_head = true,
                                     .in = {head_phi(loop->header)}, .number = backlog.drift})
            : NULL;
    insert_node(g, &(Node){.op = IR_GOTO});
    add_edge(g, g->block, (Edge){.block = exit});
    EACH_PHI(phi, exit)
      APPEND(g, &phi->incoming, phi->is_head && head ? head : in_this_pass(phi->incoming.items[0]));
  }
  g->block = onward;
}

static void begin_pass(Graph *g, const BasicBlock *header) {
  NodeList values = {0};
  EACH_PHI(phi, header) APPEND(g, &values, in_this_pass(phi->incoming.items[1]));
  Node *phi = header->first;
  for (uint32_t i = 0; i < values.count; i++, phi = phi->next)
    if (!phi->is_head) phi->stand_in = values.items[i];
}

static void forget_stand_ins(const Graph *g, const Loop *loop) {
  for (uint32_t i = loop->header->order; i <= loop->last; i++)
    EACH_NODE(node, g->blocks.items[i]) node->stand_in = NULL;
}

static void unroll(Graph *g, const Loop *loop, unsigned copies) {
  BasicBlock *header = loop->header;
  BasicBlock *latch = g->blocks.items[loop->last];
  BasicBlock *exit = exit_of_loop(loop);
  Node *poll = latch->last->previous;
  Node *shift = shift_of(g, loop);
  uint32_t steps = (uint32_t)poll->in[0]->number;
  Backlog backlog = {0};
  if (exit)
    split_edge(g, header, &header->successors.items[header->successors.items[1].block == exit]);
  unlink_node(latch->last);
  unlink_node(poll);
  if (shift) unlink_node(shift);
  NodeList body = {0};
  for (uint32_t i = header->order; i <= loop->last; i++)
    EACH_NODE(node, g->blocks.items[i])
      if (node->op != IR_PHI) APPEND(g, &body, node);
  latch->successors.count = 0;
  g->block = latch;
  g->cursor = NULL;
  for (uint32_t pass = 1; pass < copies; pass++) {
    backlog = (Backlog){pass * steps, shift ? (int32_t)(pass * shift->number) : 0};
    begin_pass(g, header);
    for (uint32_t i = 0; i < body.count; i++)
      if (copy_node(g, body.items[i], backlog)->op == IR_BRANCH) copy_edges(g, loop, exit, backlog);
  }
  if (shift) copy_node(g, shift, backlog);
  copy_node(g, poll, (Backlog){backlog.steps, 0})->in[0] = integer(g, (int64_t)copies * steps);
  insert_node(g, &(Node){.op = IR_GOTO});
  APPEND(g, &g->block->successors, (Edge){.block = header});
  header->predecessors.items[1].block = g->block;
  EACH_PHI(phi, header) phi->incoming.items[1] = in_this_pass(phi->incoming.items[1]);
  forget_stand_ins(g, loop);
}

bool unroll_loops(Compilation *c) {
  Graph *g = &c->graph;
  unsigned *copies = graph_alloc(g, g->loops.count, sizeof *copies);
  uint32_t chosen = new_mark(g);
  bool changed = false;
  for (size_t i = 0; i < g->loops.count; i++) {
    if ((copies[i] = copies_for(c, g->loops.items[i])) < 2) continue;
    g->loops.items[i]->header->mark = chosen;
    changed = true;
  }
  if (!changed) return false;
  visit_uses(g, use_after_loop, g);
  for (size_t i = 0; i < g->loops.count; i++)
    if (copies[i] >= 2) forget_stand_ins(g, g->loops.items[i]);
  for (size_t i = 0; i < g->loops.count; i++)
    if (copies[i] >= 2) unroll(g, g->loops.items[i], copies[i]);
  tidy_graph(g);
  return true;
}
