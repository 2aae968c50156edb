#include "vm/optimizer/loops/counters.h"

// What a value adds to a phi of the loop's header, if that is the same in each pass. Or else NULL.
static Node *lead_over(Graph *g, const Loop *loop, Node *value, Node **phi) {
  Node *lead = integer(g, 0);
  if (value->op == IR_ADD && !is_real(value)) {
    unsigned side = loop_contains(loop, value->in[1]->block);
    lead = value->in[!side];
    value = value->in[side];
  }
  *phi = value;
  return value->op == IR_PHI && value->block == loop->header && !loop_contains(loop, lead->block)
             ? lead
             : NULL;
}

static Node *signed_constant(Graph *g, Node *node, Type type) {
  return is_constant(node) ? low_bytes(g, node, type_size(type)) : node;
}

// Steps up to this can be multiplied by a few passes within the type.
static int64_t longest_step(Type type) {
  return (int64_t)BIT(MIN(8 * type_size(type) - 4, 32));
}

// `stays` is how the test comes out while the loop goes on.
static bool read_counter(Graph *g, const Loop *loop, Node *test, IrTest stays, Counter *k) {
  unsigned side = !loop_contains(loop, test->in[0]->block);
  Node *stepped;
  *k = (Counter){.test = test, .bound = test->in[!side], .may_equal = stays == TEST_NOT_LESS};
  if (stays == TEST_EQUAL || type_is_float(test->from) || loop_contains(loop, k->bound->block) ||
      !(k->lead = lead_over(g, loop, test->in[side], &k->phi)) ||
      !(k->step = lead_over(g, loop, k->phi->incoming.items[1], &stepped)) || stepped != k->phi)
    return false;
  k->lead = signed_constant(g, k->lead, test->from);
  k->step = signed_constant(g, k->step, test->from);
  if (stays != TEST_UNEQUAL) k->goes_down = side != k->may_equal;
  if (!is_constant(k->step)) return stays != TEST_UNEQUAL;
  if (stays == TEST_UNEQUAL) k->goes_down = k->step->number < 0;
  return k->step->number != 0 && k->goes_down == (k->step->number < 0) &&
         includes((Interval){-longest_step(test->from), longest_step(test->from)},
                  interval_of(k->step));
}

bool find_counter(Graph *g, const Loop *loop, Counter *counter) {
  const EdgeList *ways_in = &loop->header->predecessors;
  if (ways_in->count != 2) return false;
  for (const BasicBlock *block = ways_in->items[1].block; loop_contains(loop, block);
       block = block->dominator) {
    pool_tick(g->pool);
    for (Node *node = block->last; node && block->loop == loop; node = node->previous) {
      bool leaves[2] = {false, node->op == IR_GUARD && node->reason == REASON_PATH};
      for (int i = 0; i < 2 && node->op == IR_BRANCH; i++)
        leaves[i] = !loop_contains(loop, block->successors.items[i].block);
      if (leaves[0] != leaves[1] && read_counter(g, loop, node, node->test ^ leaves[0], counter))
        return true;
    }
  }
  return false;
}

static Comparison is_before(const Counter *k, Type type, Node *x, Node *y) {
  return (Comparison){TEST_LESS, type, k->goes_down ? y : x, k->goes_down ? x : y};
}

Comparison lasts_for(Graph *g, const Counter *k, unsigned passes) {
  // What is short of the bound in either order is not at it.
  Type width = unsigned_type(type_size(k->test->from));
  Type type = k->test->test >= TEST_LESS ? k->test->from : width == TYPE_U64 ? TYPE_I64 : width;
  bool is_ahead = k->lead == k->step;
  Node *value = is_ahead ? k->phi : emit_binary(g, IR_ADD, k->phi, k->lead);
  Node *stride = k->goes_down ? emit_negation(g, k->step) : k->step;
  Node *reach = emit_binary(g, IR_MUL, stride, integer(g, passes - !is_ahead));
  // Where the limit would wrap round, it is a value that nothing comes before.
  uint64_t lowest = type_is_signed(type) ? BIT(8 * type_size(type) - 1) : 0;
  Node *never = integer(g, (int64_t)(lowest - k->goes_down));
  Node *limit = emit_binary(g, k->goes_down ? IR_ADD : IR_SUB, k->bound, reach);
  limit = emit_select(g, is_before(k, type, limit, k->bound), limit, never);
  limit = emit_select(g, (Comparison){TEST_NOT_LESS, width, integer(g, longest_step(type)), stride},
                      limit, never);
  return is_before(k, type, value, limit);
}

// ---- Widening ----

// Whether the counter always fails its test before it could wrap round.
static bool stops_in_range(const Counter *k, const Node *bound) {
  int64_t step = k->step->number;
  if (llabs(step) == 1 && !k->may_equal) return true;
  Interval range = interval_of(bound);
  return k->test->test >= TEST_LESS &&
         includes(interval_of_type(k->test->from), (Interval){range.min + step, range.max + step});
}

// The phi's high bytes don't count, so it may start with those that let a whole word be compared.
static bool widen(Compilation *c, const Loop *loop, const Counter *k) {
  Graph *g = &c->graph;
  Node *test = k->test;
  Type type = test->from;
  if (type_size(type) == 8 || size_of_phi(c, k->phi) != type_size(type) || !is_constant(k->step) ||
      !is_constant(k->lead))
    return false;
  place_before(g, preheader_of(loop)->last);
  Node *bound = emit_extend(g, k->bound, type);
  if (!stops_in_range(k, bound) || !applies(g, WITH_WIDENING)) return false;
  Node *first = emit_binary(g, IR_ADD, k->phi->incoming.items[0], k->lead);
  if (test->test >= TEST_LESS)
    first = emit_extend(g, first, type);
  else if (k->goes_down)
    first =
        emit_binary(g, IR_ADD, emit_extend(g, emit_binary(g, IR_SUB, first, bound), type), bound);
  else
    first =
        emit_binary(g, IR_SUB, bound, emit_extend(g, emit_binary(g, IR_SUB, bound, first), type));
  k->phi->incoming.items[0] = emit_binary(g, IR_SUB, first, k->lead);
  k->phi->from = TYPE_U64;
  place_before(g, end_of_work(loop->header->predecessors.items[1].block));
  k->phi->incoming.items[1] = emit_binary(g, IR_ADD, k->phi, k->step);
  place_before(g, test);
  unsigned side = test->in[0] == k->bound;
  test->in[side] = emit_binary(g, IR_ADD, k->phi, k->lead);
  test->in[!side] = bound;
  test->from = TYPE_I64;
  return true;
}

bool widen_counters(Compilation *c) {
  bool widened = false;
  Counter counter;
  if (c->unit->backend->has_cheap_instructions) return false;
  EACH_ITEM(loop, &c->graph.loops)
    widened |= find_counter(&c->graph, *loop, &counter) && widen(c, *loop, &counter);
  return widened;
}
