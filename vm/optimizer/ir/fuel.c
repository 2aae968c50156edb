#include "vm/optimizer/ir/fuel.h"

// A larger margin would leave much of a run's end to the interpreter.
enum { MOST_UNPOLLED = 1 << 24, MARGINS_PER_RUN = 16 };

// A slice of fuel lasts about this many nodes, if each step ran them all.
enum {
  NODES_PER_SLICE = 1 << 26,
  SHORTEST_SLICE = 16,
  LONGEST_SLICE = 1 << 18,
  NODES_PER_CALL = 256
};

// ---- Taking steps ----

void take_bounded_steps(Graph *g, Node *steps, uint64_t most) {
  if (most > 0) insert_node(g, &(Node){IR_STEPS, .in = {steps}, .most_steps = most});
}

void take_steps(Graph *g, uint64_t steps) {
  take_bounded_steps(g, integer(g, (int64_t)steps), steps);
}

void poll_steps(Graph *g, uint64_t steps, Snapshot *snapshot) {
  insert_node(g, &(Node){IR_POLL, .in = {integer(g, (int64_t)steps)}, .snapshot = snapshot});
}

Node *read_fuel(Graph *g) {
  return insert_node(g, &(Node){IR_FUEL, .type = TYPE_U64});
}

void take_from_fuel(Graph *g, Node *steps, Node *fuel) {
  insert_node(g, &(Node){IR_STEPS, .in = {steps}, .guard = fuel});
}

void take_solved_steps(Compilation *c, IterationSteps steps, Node *repeats, Snapshot *before) {
  Graph *g = &c->graph;
  Interval range = interval_of(repeats);
  uint64_t unpolled = MIN(c->machine->limits.run_length / MARGINS_PER_RUN, MOST_UNPOLLED);
  Node *total = emit_binary(g, IR_ADD, steps.first, emit_binary(g, IR_MUL, repeats, steps.later));
  if (range.min >= 0 && (uint64_t)range.max < unpolled / (steps.most + 1)) {
    take_bounded_steps(g, total, (uint64_t)(range.max + 1) * steps.most);
    return;
  }
  Node *most = integer(g, (int64_t)(LONGEST_LEAP / (steps.most + 1)));
  Node *fits = insert_node(g, &(Node){IR_GUARD, 0, TYPE_U64, TEST_LESS, REASON_SOLVED,
                                      .snapshot = before, .in = {repeats, most}});
  insert_node(g, &(Node){IR_POLL, .reason = REASON_SOLVED, .in = {total}, .guard = fits,
                         .snapshot = before});
}

bool bound_on_steps(const Node *node, uint64_t *most) {
  *most = node->op == IR_STEPS ? node->most_steps : (uint64_t)node->in[0]->number;
  return node->op == IR_STEPS ? *most > 0 : is_constant(node->in[0]) && *most <= LONGEST_LEAP;
}

Node *closing_poll(const BasicBlock *block) {
  Node *poll = end_of_work(block);
  return poll->op == IR_POLL && poll->reason != REASON_SOLVED ? poll : NULL;
}

void join_steps(Graph *g, Node *poll) {
  if (poll->reason == REASON_SOLVED) return;
  for (Node *node = poll->previous, *previous; node && !node->snapshot; node = previous) {
    previous = node->previous;
    if (node->op != IR_STEPS || !is_constant(node->in[0])) continue;
    poll->in[0] = emit_binary(g, IR_ADD, poll->in[0], node->in[0]);
    poll->snapshot->steps += (uint64_t)node->in[0]->number;
    unlink_node(node);
  }
}

// What stays keeps the time limit: a step at each poll, and the iterations that a helper may make.
void drop_uncounted_steps(Compilation *c) {
  Graph *g = &c->graph;
  if (!c->machine->engines.skips_steps) return;
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      if (node->op == IR_STEPS && node->most_steps > 0) unlink_node(node);
      if (node->op == IR_POLL && is_number(node->in[0], 0)) node->in[0] = integer(g, 1);
    }
  remove_dead_nodes(g);
}

// ---- Between polls ----

static bool has_poll(const BasicBlock *block) {
  EACH_NODE(node, block)
    if (node->op == IR_POLL) return true;
  return false;
}

// Lists the blocks so that each without a poll comes before its successors. Returns false if there
// is no such order, since a cycle has no poll.
static bool order_between_polls(const Graph *g, BasicBlock **ordered) {
  uint32_t *awaited = pool_alloc(g->pool, g->blocks.count, sizeof *awaited);
  bool *polls = pool_alloc(g->pool, g->blocks.count, sizeof *polls);
  size_t count = 0;
  EACH_BLOCK(block, g) {
    polls[block->order] = has_poll(block);
    EACH_ITEM(edge, &block->successors) awaited[edge->block->order] += !polls[block->order];
  }
  EACH_BLOCK(block, g)
    if (awaited[block->order] == 0) ordered[count++] = block;
  for (size_t i = 0; i < count; i++)
    EACH_ITEM(edge, &ordered[i]->successors)
      if (!polls[ordered[i]->order] && --awaited[edge->block->order] == 0)
        ordered[count++] = edge->block;
  pool_release(g->pool, awaited);
  pool_release(g->pool, polls);
  return count == g->blocks.count;
}

// Takes the most steps since a poll through a block.
static void carry_steps(const BasicBlock *block, uint64_t *unpolled, Unit *unit) {
  uint64_t steps = unpolled[block->order];
  EACH_NODE(node, block) {
    if (node->op == IR_STEPS) steps += node->most_steps;
    if (node->snapshot) unit->margin = MAX(unit->margin, steps + node->snapshot->steps);
    if (node->op == IR_LINK) unit->margin = MAX(unit->margin, steps); // to the poll that follows
    if (node->op == IR_POLL) steps = 0;
  }
  EACH_ITEM(edge, &block->successors)
    unpolled[edge->block->order] = MAX(unpolled[edge->block->order], steps);
}

void set_fuel_terms(const Graph *g, Unit *unit) {
  uint64_t *unpolled = pool_alloc(g->pool, g->blocks.count, sizeof *unpolled);
  BasicBlock **ordered = pool_alloc(g->pool, g->blocks.count, sizeof(BasicBlock *));
  if (!order_between_polls(g, ordered)) pool_fail(g->pool, ESO_REJECTED);
  // What follows a poll doesn't depend on what came before it, so one more walk settles the rest.
  EACH_BLOCK(block, g) carry_steps(block, unpolled, unit);
  for (size_t i = 0; i < g->blocks.count; i++) carry_steps(ordered[i], unpolled, unit);

  uint64_t weight = 1;
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      weight += node->op == IR_CALL || node->op == IR_FUNCTION || node->op == IR_SCAN
                    ? NODES_PER_CALL
                    : 1;
  // Where steps are not counted, each superblock takes one.
  unit->weight =
      unit->machine->engines.skips_steps ? MAX(unit->weight, weight) : unit->weight + weight;
  // Steps that a solved loop skips take no time, but a whole slice may be spent without that loop.
  uint64_t slice = MIN(MAX(NODES_PER_SLICE / unit->weight, SHORTEST_SLICE), LONGEST_SLICE);
  unit->slice = (int64_t)(slice + MIN(64 * unit->margin, 8 * slice));
}

// ---- Checking ----

static bool follows_its_fuel(const Node *steps) {
  const BasicBlock *block = steps->block;
  for (const Node *node = steps->previous;; node = node->previous) {
    if (!node && block->predecessors.count != 1) return false;
    if (!node) node = (block = block->predecessors.items[0].block)->last;
    if (node->op == IR_FUEL || takes_steps(node)) return node == steps->guard;
  }
}

static const char *check_steps(const Node *node) {
  const Node *amount = node->in[0];
  uint64_t most;
  bool is_bounded = bound_on_steps(node, &most);
  if (node->op == IR_POLL)
    return is_bounded || (node->reason == REASON_SOLVED && node->guard)
               ? NULL
               : "a poll that may take any number of steps";
  if (!is_bounded) return follows_its_fuel(node) ? NULL : "steps that no fuel has been read for";
  if (most > MOST_UNPOLLED || (is_constant(amount) && (uint64_t)amount->number > most))
    return "too many steps without a poll";
  return NULL;
}

const char *check_fuel(Graph *g) {
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      if (takes_steps(node) && check_steps(node)) return check_steps(node);
  BasicBlock **ordered = graph_alloc(g, g->blocks.count, sizeof(BasicBlock *));
  return order_between_polls(g, ordered) ? NULL : "a cycle without a poll";
}
