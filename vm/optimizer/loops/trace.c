// Follows one way round a loop. A node's stand-in is its value in the trace.
#include "vm/optimizer/loops/trace.h"

#include "vm/optimizer/ir/fuel.h"

// In nodes, and in forks where the rarer side is tried too.
enum { LONGEST_ITERATION = 200, MOST_CHOICES = 10 };

static Carried *add_carried(Trace *trace, Node *start, Cell cell) {
  Induction *induction = &trace->induction;
  if (induction->count == MOST_CARRIED) return NULL;
  trace->cells[induction->count] = cell;
  induction->carried[induction->count] = (Carried){start, start, .size = cell.size};
  return &induction->carried[induction->count++];
}

bool begin_trace(Trace *trace, Graph *g, const Loop *loop) {
  open_induction(&trace->induction, g, loop);
  trace->most_steps = trace->tests.count = 0;
  trace->steps = integer(g, 0);
  EACH_PHI(phi, loop->header)
    if (phi->is_head ||
        !add_carried(trace, new_phi(g, g->block, phi->type), (Cell){.size = phi->size}))
      return false;
  return true;
}

bool next_choices(Choices *choices) {
  while (choices->used > 0 && (choices->bits >> (choices->used - 1) & 1)) choices->used--;
  if (choices->used == 0) return false;
  uint32_t last = 1U << (choices->used - 1);
  *choices = (Choices){(choices->bits & (last - 1)) | last, 0};
  return true;
}

static unsigned choose(Choices *choices) {
  return choices->used < MOST_CHOICES && (choices->bits >> choices->used++ & 1);
}

// Also simplifies the comparison.
static int outcome_of(Graph *g, Comparison *c) {
  Node test = test_node(IR_BRANCH, *c);
  int outcome = known_outcome(g, &test);
  *c = comparison_of(&test);
  return outcome;
}

// The same comparison in either sense, or NULL.
static const Comparison *find_condition(const Conditions *conditions, Comparison c) {
  for (const Comparison *old = conditions->items; old < conditions->items + conditions->count;
       old++)
    if (old->a == c.a && old->b == c.b && old->type == c.type &&
        is_order(old->test) == is_order(c.test))
      return old;
  return NULL;
}

bool add_condition(Graph *g, Conditions *conditions, Comparison c) {
  int outcome = outcome_of(g, &c);
  if (outcome >= 0) return outcome;
  const Comparison *old = find_condition(conditions, c);
  if (old) return old->test == c.test;
  if (conditions->count == MOST_CONDITIONS) return false;
  conditions->items[conditions->count++] = c;
  return true;
}

static Node *traced(const Trace *trace, Node *node) {
  return node && loop_contains(trace->induction.loop, node->block) ? node->stand_in : node;
}

static Comparison traced_test(const Trace *trace, const Node *node) {
  return (Comparison){node->test, node->from, traced(trace, node->in[0]),
                      traced(trace, node->in[1])};
}

// Returns 0 for the side on which the node's test holds, 1 for the other, or -1.
static int take_side(Trace *trace, const Node *node, unsigned likelier, Choices *choices) {
  Comparison c = traced_test(trace, node);
  int outcome = outcome_of(trace->induction.g, &c);
  if (outcome >= 0) return !outcome;
  unsigned side = likelier ^ (choices ? choose(choices) : 0);
  c.test = negated_if(side, c.test);
  return add_condition(trace->induction.g, &trace->tests, c) ? (int)side : -1;
}

static Carried *track_cell(Trace *trace, const Node *access) {
  Cell cell = cell_of(access);
  for (size_t i = 0; i < trace->induction.count; i++) {
    Cell other = trace->cells[i];
    if (other.base && may_overlap(cell, other))
      return starts_alike(cell, other) && cell.size == other.size ? &trace->induction.carried[i]
                                                                  : NULL;
  }
  Node load = {IR_LOAD,
               access->type,
               .in = {cell.base, cell.index},
               .offset = cell.offset,
               .aliases = cell.aliases,
               .guard = access->guard};
  return is_real(access) ? NULL : add_carried(trace, insert_node(trace->induction.g, &load), cell);
}

static bool trace_node(Trace *trace, Node *node, Choices *choices) {
  Graph *g = trace->induction.g;
  switch (node->op) {
  case IR_LOAD:
  case IR_STORE: {
    if (!stays_in_place(node, trace->induction.loop)) return false;
    Carried *cell = track_cell(trace, node);
    if (cell && node->op == IR_STORE) cell->next = traced(trace, node->in[2]);
    return cell && (node->stand_in = cell->next);
  }
  case IR_GUARD: return add_condition(g, &trace->tests, traced_test(trace, node));
  case IR_SELECT: {
    int side = take_side(trace, node, 0, choices);
    return side >= 0 && (node->stand_in = traced(trace, node->in[2 + side]));
  }
  case IR_STEPS:
  case IR_POLL: {
    uint64_t most;
    trace->steps = emit_binary(g, IR_ADD, trace->steps, traced(trace, node->in[0]));
    return bound_on_steps(node, &most) && (trace->most_steps += most) <= LONGEST_LEAP;
  }
  default:
    if (!node_is(node, IR_FOLDS) ||
        (node->guard && loop_contains(trace->induction.loop, node->guard->block)))
      return false;
    Node model = {node->op, node->type, node->from, .guard = node->guard};
    for (unsigned i = 0; i < COUNT_OF(node->in); i++) model.in[i] = traced(trace, node->in[i]);
    return (node->stand_in = emit_node(g, model));
  }
}

// Returns NULL if the way ends here.
static BasicBlock *next_block(Trace *trace, const BasicBlock *block, Choices *choices) {
  const Edge *edges = block->successors.items;
  if (block->last->op != IR_BRANCH) return block->last->op == IR_GOTO ? edges[0].block : NULL;
  bool stays[2] = {edges[0].block->loop == trace->induction.loop,
                   edges[1].block->loop == trace->induction.loop};
  int side = stays[0] && stays[1]
                 ? take_side(trace, block->last, edges[1].count > edges[0].count, choices)
                 : take_side(trace, block->last, stays[1], NULL);
  return side < 0 ? NULL : edges[side].block;
}

bool trace_iteration(Trace *trace, Choices *choices) {
  BasicBlock *header = trace->induction.loop->header;
  Carried *carried = trace->induction.carried;
  EACH_PHI(phi, header) phi->stand_in = carried++->next;
  int budget = LONGEST_ITERATION;
  for (BasicBlock *block = header, *next;; block = next) {
    for (Node *node = first_after_phis(block); node != block->last; node = node->next)
      if (--budget < 0 || !trace_node(trace, node, choices)) return false;
    next = next_block(trace, block, choices);
    if (!next || next->loop != trace->induction.loop || --budget < 0) return false;
    uint32_t way = predecessor_index(next, block);
    carried = trace->induction.carried;
    EACH_PHI(phi, next)
      *(next == header ? &carried++->next : &phi->stand_in) =
          traced(trace, phi->incoming.items[way]);
    if (next == header) return true;
  }
}
