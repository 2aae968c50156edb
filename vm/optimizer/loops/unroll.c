// Repeats the bodies of small loops, so that several iterations share one poll, one move of a
// pointer and, once the checks are merged, one check. Values that trade places then need no moves.
//
// Where it is known how long a test will hold, they share that too, and the original makes the last
// iterations.
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/loops/induction.h"

enum {
  MOST_COPIES = 4, // or twice that for a long count
  // In iterations: the fewest that repay copies of a walk, working out a count, and twice the
  // copies.
  SHORTEST_WALK = 3,
  SHORTEST_COUNTED = 16,
  LONG_COUNT = 96,
  // In nodes, for all the copies together.
  LARGEST_RESULT = 64,
  LARGEST_WITH_FEW_EXITS = 160,
};

typedef struct {
  const Loop *loop;
  unsigned copies;
  Node *test;      // that the copies do without, or NULL
  Node *remaining; // a phi: for how many more iterations that holds
} Plan;

static BasicBlock *latch_of(const Loop *loop) {
  return loop->header->predecessors.items[1].block;
}

// What moves the head at the end of each iteration, or NULL.
static Node *shift_of(const Loop *loop) {
  Node *node = end_of_work(latch_of(loop))->previous;
  return node && node->op == IR_SHIFT && node->in[0]->block == loop->header ? node : NULL;
}

static bool can_repeat(const Node *node) {
  return !node->is_head && node->op != IR_HEAD && node->op != IR_FUEL && node->op != IR_CALL &&
         node->op != IR_FUNCTION && node->op != IR_EXECUTE && node->op != IR_PRELUDE &&
         node->op != IR_SWITCH;
}

// A cycle that is no loop has a jump back.
static bool goes_only_forward(const Loop *loop, const BasicBlock *block) {
  EACH_ITEM(edge, &block->successors)
    if (loop_contains(loop, edge->block) && edge->block->order <= block->order)
      return block == latch_of(loop) && edge->block == loop->header;
  return true;
}

static bool is_spun(const Graph *g, const Loop *loop, const Unit *unit) {
  unsigned stores = 0;
  unsigned tests = 0;
  for (uint32_t i = loop->header->order; i <= loop->last; i++)
    EACH_NODE(node, g->blocks.items[i]) {
      pool_tick(g->pool);
      stores += node->op == IR_STORE;
      tests += node_is(node, IR_TESTS);
    }
  return tests == 1 && stores > 0 && stores <= unit->backend->longest_spin;
}

// Looks for a way out that every iteration comes to, and whose test has a duration.
static Node *find_count(Induction *induction, Node **test) {
  const Loop *loop = induction->loop;
  for (const BasicBlock *block = latch_of(loop); loop_contains(loop, block);
       block = block->dominator) {
    pool_tick(induction->g->pool);
    for (Node *node = block->last; node && block->loop == loop; node = node->previous) {
      bool leaves[2] = {false, node->op == IR_GUARD && node->reason == REASON_PATH};
      for (int i = 0; i < 2 && node->op == IR_BRANCH; i++)
        leaves[i] = !loop_contains(loop, block->successors.items[i].block);
      if (leaves[0] == leaves[1]) continue;
      Comparison stays = comparison_of(*test = node);
      stays.test = negated_if(leaves[0], stays.test);
      Node *count = count_iterations(induction, stays, false);
      if (count) return count;
    }
  }
  return NULL;
}

static Plan plan_for(Compilation *c, const Loop *loop) {
  Graph *g = &c->graph;
  const Unit *unit = c->unit;
  const BasicBlock *header = loop->header;
  const Node *prelude = prelude_of(loop);
  const Node *shift = shift_of(loop);
  Plan plan = {loop, .copies = 1};
  if (header->predecessors.count != 2 || !closing_poll(latch_of(loop)) || !prelude ||
      prelude->iterations < (shift ? SHORTEST_WALK : 1))
    return plan;
  if (shift && (llabs(shift->offset) * MOST_COPIES > FURTHEST_LOOK_AHEAD || is_spun(g, loop, unit)))
    return plan;
  bool pays = shift;
  unsigned size = 0;
  EACH_PHI(phi, header)
    pays |= phi->incoming.items[1]->op == IR_PHI && phi->incoming.items[1]->block == header;
  for (uint32_t i = header->order; i <= loop->last; i++) {
    if (!goes_only_forward(loop, g->blocks.items[i])) return plan;
    for (const Node *node = first_after_phis(g->blocks.items[i]); node; node = node->next, size++) {
      if (node != shift && !can_repeat(node)) return plan;
      // Checks that must stay apart cost more in copies, where no access can take them in.
      pays |= node->op == IR_WITHIN && may_move_check(c, node);
    }
  }
  Induction induction;
  Node *test = NULL;
  Node *count = NULL;
  if (prelude->iterations >= SHORTEST_COUNTED && size <= LARGEST_WITH_FEW_EXITS / 2) {
    analyze_loop(&induction, g, loop, false);
    count = find_count(&induction, &test);
  }
  if (count && !applies(g, WITH_COUNTED_UNROLLING)) count = NULL;
  unsigned largest = shift || count ? LARGEST_WITH_FEW_EXITS : LARGEST_RESULT;
  bool is_long = count && !shift && prelude->iterations >= LONG_COUNT;
  unsigned copies = MIN(largest / MAX(size, 1), (unsigned)MOST_COPIES << is_long);
  if (!(pays || count) || copies < 2 || !applies(g, WITH_UNROLLING)) return plan;
  if (!count) return (Plan){loop, .copies = copies};
  place_before(g, preheader_of(loop)->last);
  Node *remaining = pass_through(g, loop->header, take_from_scratch(&induction, count));
  APPEND(g, &remaining->incoming, remaining);
  return (Plan){loop, copies, test, remaining};
}

// ---- What a loop's values are after it. Each way out gets a phi, for the copies to add to. ----

typedef struct {
  Graph *g;
  uint32_t mark; // of the headers of the loops to unroll
  Map phis;
  struct {
    struct OpenPhi {
      Node *phi, *value;
    } * items;
    uint32_t count, capacity;
  } open; // the phis that have no operands yet
} Outside;

static Node *value_after_loop(Outside *o, Node *value, const BasicBlock *user) {
  const Loop *loop = value->block->loop;
  if (loop_contains(loop, user)) return value;
  for (; !loop_contains(loop, user->dominator); user = user->dominator) pool_spend(o->g->pool, 1);
  MapKey key = {value->id, user->id};
  Node *phi = bits_address(map_get(&o->phis, key));
  if (phi) return phi;
  phi = new_phi(o->g, o->g->blocks.items[user->order], value->type);
  phi->is_head = value->is_head;
  map_set(o->g->pool, &o->phis, key, address_bits(phi));
  APPEND(o->g, &o->open, (struct OpenPhi){phi, value});
  return phi;
}

static void close_phis(Outside *o) {
  while (o->open.count > 0) {
    struct OpenPhi open = POP(&o->open);
    EACH_ITEM(edge, &open.phi->block->predecessors) {
      Node *incoming = value_after_loop(o, open.value, edge->block);
      APPEND(o->g, &open.phi->incoming, incoming);
    }
  }
}

static bool has_escaped(const Outside *o, const Node *node, const BasicBlock *user) {
  const Loop *loop = node && node->block ? node->block->loop : NULL;
  return loop && loop->header->mark == o->mark && !loop_contains(loop, user);
}

static void redirect_use(void *outside, Node **use, const BasicBlock *user) {
  if (has_escaped(outside, *use, user)) *use = value_after_loop(outside, *use, user);
}

// Any copy of a check may be the one that a later node relies on. As its own guard, it stays put.
static void redirect_uses(Outside *o) {
  EACH_BLOCK(block, o->g)
    EACH_NODE(node, block)
      if (has_escaped(o, node->guard, block)) node->guard = node;
  visit_uses(o->g, redirect_use, o);
  close_phis(o);
}

// ---- Copying. A node's stand-in is its value in the iteration at hand. ----

typedef struct {
  Graph *g;
  const Plan *plan;
  Node *poll, *shift;
  Node *top_test;                   // which does the work of the plan's
  BasicBlock **originals, **clones; // by order within the loop
  uint32_t block_count;
  // What the iterations before the one at hand have put off.
  uint64_t steps;
  int32_t drift;
} Unroller;

static Node *in_this_iteration(Node *value) {
  return value && value->stand_in ? value->stand_in : value;
}

static Node *copy_node(const Unroller *u, Node *node) {
  Graph *g = u->g;
  Node copy = *node;
  copy.stand_in = NULL;
  copy.guard = in_this_iteration(node->guard);
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) copy.in[i] = in_this_iteration(node->in[i]);
  if (node->snapshot) {
    size_t size = sizeof(Snapshot) + node->snapshot->count * sizeof(SnapshotEntry);
    copy.snapshot = memcpy(graph_alloc(g, 1, size), node->snapshot, size);
    copy.snapshot->steps += u->steps;
    copy.snapshot->drift += u->drift;
  }
  if (copy.op == IR_ROOM)
    copy.range = (Interval){MIN(copy.range.min + u->drift, 0), MAX(copy.range.max + u->drift, 0)};
  else if (copy.in[0] && copy.in[0]->is_head)
    copy.offset += u->drift;
  EACH_ENTRY(entry, &copy) entry->value = in_this_iteration(entry->value);
  g->address = node->address;
  node->stand_in = insert_node(g, &copy);
  if (node->guard == node) node->stand_in->guard = node->stand_in;
  return node->stand_in;
}

// A block's fields are loaded after it, so this waits for the end of the iteration.
static void copy_fields(Graph *g, const Node *node) {
  if (node->op == IR_PHI || node->fields.count == 0) return;
  node->stand_in->fields = (NodeList){0};
  EACH_ITEM(field, &node->fields)
    APPEND(g, &node->stand_in->fields, in_this_iteration(resolve(*field)));
}

// `way` is a block of its own, just outside the loop, which jumps to the phis.
static void leave_loop(const Unroller *u, const BasicBlock *way) {
  Graph *g = u->g;
  BasicBlock *exit = way->successors.items[0].block;
  take_steps(g, u->steps);
  Node *head = u->drift ? insert_node(g, &(Node){IR_SHIFT, TYPE_U64, .is_head = true,
                                                 .in = {u->shift->in[0]}, .offset = u->drift})
                        : NULL;
  end_with_goto(g, exit);
  EACH_PHI(phi, exit) {
    Node *value = phi->is_head && head ? head : in_this_iteration(phi->incoming.items[0]);
    APPEND(g, &phi->incoming, value);
  }
}

static void copy_edge(const Unroller *u, const BasicBlock *original, Edge edge) {
  Graph *g = u->g;
  BasicBlock *from = g->block;
  const BasicBlock *to = edge.block;
  if (to->loop != u->plan->loop) {
    add_edge(g, from, (Edge){g->block = new_block(g), .count = edge.count});
    leave_loop(u, to);
    g->block = from;
    return;
  }
  BasicBlock **clone = &u->clones[to->order - u->plan->loop->header->order];
  if (!*clone) {
    *clone = new_block(g);
    EACH_PHI(phi, to) phi->stand_in = new_phi(g, *clone, phi->type);
  }
  add_edge(g, from, (Edge){*clone, .count = edge.count});
  EACH_PHI(phi, to)
    APPEND(g, &phi->stand_in->incoming,
           in_this_iteration(phi->incoming.items[predecessor_index(to, original)]));
}

// Starts in the block at hand, and leaves the one that it ends in open.
static void copy_iteration(Unroller *u) {
  Graph *g = u->g;
  const Node *dropped = u->plan->test;
  memset(u->clones, 0, u->block_count * sizeof(BasicBlock *));
  u->clones[0] = g->block;
  for (uint32_t i = 0; i < u->block_count; i++) {
    const BasicBlock *block = u->originals[i];
    g->block = u->clones[i];
    for (Node *node = first_after_phis(block); node && node != u->shift && node != u->poll;
         node = node->next) {
      if (node != dropped) {
        copy_node(u, node);
        continue;
      }
      node->stand_in = u->top_test;
      if (node == block->last) insert_node(g, &(Node){.op = IR_GOTO});
    }
    if (block == u->poll->block) break;
    EACH_ITEM(edge, &block->successors)
      if (block->last != dropped || edge->block->loop == u->plan->loop) copy_edge(u, block, *edge);
  }
  for (uint32_t i = 0; i < u->block_count; i++)
    for (const Node *node = u->originals[i]->first; node; node = node->next) copy_fields(g, node);
}

// Gives the header's phis the values that the iteration has left for them.
static void end_iteration(Unroller *u) {
  const BasicBlock *header = u->plan->loop->header;
  NodeList values = {0};
  EACH_PHI(phi, header) APPEND(u->g, &values, in_this_iteration(phi->incoming.items[1]));
  Node *phi = header->first;
  for (uint32_t i = 0; i < values.count; i++, phi = phi->next)
    if (!phi->is_head) phi->stand_in = values.items[i];
}

static void begin_copies(Unroller *u) {
  Graph *g = u->g;
  const Plan *plan = u->plan;
  BasicBlock *header = plan->loop->header;
  for (uint32_t i = 0; i < u->block_count; i++)
    EACH_ITEM(edge, &u->originals[i]->successors)
      if (edge->block->loop != plan->loop) split_edge(g, u->originals[i], edge);
  u->originals[0] = split_block(g, first_after_phis(header));
  if (!plan->test) {
    end_with_goto(g, new_block(g));
    g->block = header->successors.items[0].block;
    return;
  }
  Node enough = test_node(
      IR_BRANCH, (Comparison){TEST_NOT_LESS, TYPE_U64, plan->remaining, integer(g, plan->copies)});
  u->top_test = insert_node(g, &enough);
  add_edge(g, header, (Edge){g->block = new_block(g), .count = SHORTEST_COUNTED});
  add_edge(g, header, (Edge){.block = u->originals[0]});
}

// Closes the last iteration.
static void end_copies(Unroller *u) {
  Graph *g = u->g;
  BasicBlock *header = u->plan->loop->header;
  Node *copies = integer(g, u->plan->copies);
  Node *remaining = u->plan->remaining;
  if (remaining) remaining->stand_in = emit_binary(g, IR_SUB, remaining, copies);
  if (u->shift) copy_node(u, u->shift);
  u->drift = 0;
  copy_node(u, u->poll)->in[0] = emit_binary(g, IR_MUL, u->poll->in[0], copies);
  end_with_goto(g, header);
  EACH_PHI(phi, header) {
    Node *value = in_this_iteration(phi->incoming.items[1]);
    APPEND(g, &phi->incoming, value);
  }
}

static void unroll(Graph *g, const Plan *plan) {
  const Loop *loop = plan->loop;
  BasicBlock *header = loop->header;
  uint32_t count = loop->last - header->order + 1;
  Unroller u = {g, plan, closing_poll(latch_of(loop)), shift_of(loop), .block_count = count};
  u.originals = pool_copy(g->pool, &g->blocks.items[header->order], count * sizeof(BasicBlock *));
  u.clones = graph_alloc(g, count, sizeof(BasicBlock *));
  begin_copies(&u);
  for (unsigned iteration = 1; copy_iteration(&u), iteration < plan->copies; iteration++) {
    end_iteration(&u);
    u.steps += (uint64_t)u.poll->in[0]->number;
    if (u.shift) u.drift += (int32_t)u.shift->offset;
  }
  end_copies(&u);
  EACH_PHI(phi, header) phi->stand_in = NULL;
  for (uint32_t i = 0; i < count; i++)
    EACH_NODE(node, u.originals[i]) node->stand_in = NULL;
}

bool unroll_loops(Compilation *c) {
  Graph *g = &c->graph;
  Outside outside = {g, .mark = new_mark(g)};
  VECTOR(Plan) plans = {0};
  EACH_ITEM(loop, &g->loops) {
    Plan plan = plan_for(c, *loop);
    if (plan.copies < 2) continue;
    (*loop)->header->mark = outside.mark;
    PUSH(g->pool, &plans, plan);
  }
  if (plans.count == 0) return false;
  redirect_uses(&outside);
  EACH_ITEM(plan, &plans) unroll(g, plan);
  tidy_graph(g);
  return true;
}
