// Closed forms for counting loops, whichever language they were written in.
//
// A loop without branches can be solved if all its values have strides, from the second iteration
// on, and its test has an exact duration. The body is kept, to run once as the last iteration: that
// stores what has to be stored and computes whatever is used afterwards. What comes after the test,
// as all the work of a `while` loop does, has no part in that, so its stores are made beforehand.
#include "vm/optimizer/ir/contents.h"
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/loops/induction.h"

// In nodes. A larger loop is seldom solvable, and each round would try it again.
enum { MOST_CHECKS = 16, LARGEST_BODY = 160 };

typedef struct {
  Induction induction;
  BasicBlock *blocks[2]; // up to the test, and after it
  Node *repeats;         // how many iterations come after the first
  // The carried values at the top of these iterations, and at the end of the last.
  Node *second[MOST_CARRIED], *last[MOST_CARRIED], *final[MOST_CARRIED];
  IterationSteps steps;
  Node checks[MOST_CHECKS];
  size_t check_count;
} Solver;

#define EACH_LOOP_NODE(node, s)        \
  for (int part = 0; part < 2; part++) \
    EACH_NODE(node, (s)->blocks[part])

static bool has_plain_body(const Solver *s, const Loop *loop) {
  size_t size = 0;
  if (loop->last != loop->header->order + 1 || s->blocks[0]->last->op != IR_BRANCH ||
      s->blocks[1]->last->op != IR_GOTO)
    return false;
  EACH_LOOP_NODE(node, s) {
    resolve_inputs(node);
    bool is_plain =
        node->op == IR_STORE ? !loop_contains(loop, node->in[0]->block) &&
                                   !(node->in[1] && loop_contains(loop, node->in[1]->block))
        : node->op == IR_POLL ? node->block != loop->header
        : node_is(node, IR_PURE)
            ? !node->guard
            : node->op == IR_PHI || node->op == IR_STEPS || node_is(node, IR_CHECKS | IR_ENDS);
    if (!is_plain || ++size > LARGEST_BODY) return false;
  }
  return true;
}

// ---- Values ----

static Node *value_after(Solver *s, size_t index, Node *iterations) {
  Induction *induction = &s->induction;
  Graph *g = induction->g;
  const Carried *carried = &induction->carried[index];
  Node *const *state = induction->irregular & BIT(index) ? s->second : NULL;
  Node *stride = value_at(induction, carried->stride, state);
  Node *count = emit_offset(g, iterations, state ? -1 : 0);
  return stride ? emit_binary(g, IR_ADD, value_at(induction, carried->start, state),
                              emit_binary(g, IR_MUL, count, stride))
                : NULL;
}

static bool solve_values(Solver *s) {
  Induction *induction = &s->induction;
  Graph *g = induction->g;
  for (size_t i = 0; i < induction->count; i++)
    if (is_real(induction->carried[i].start) ||
        !(s->second[i] = first_value(induction, induction->carried[i].next)))
      return false;
  for (size_t i = 0; i < induction->count; i++) {
    Node *base = value_at(induction, induction->carried[i].base, s->second);
    s->last[i] = value_after(s, i, s->repeats);
    s->final[i] = value_after(s, i, emit_offset(g, s->repeats, 1));
    if (!base || !is_number(difference(induction, base, s->second[i], sizeof(uint64_t)), 0) ||
        !s->last[i] || !s->final[i])
      return false;
    if (induction->irregular & BIT(i))
      s->last[i] = emit_select(g, (Comparison){TEST_EQUAL, TYPE_U64, s->repeats, integer(g, 0)},
                               first_value(induction, induction->carried[i].start), s->last[i]);
  }
  return true;
}

// What a store after the test has last stored, if it has run. Returns NULL if that is not known.
static Node *last_stored(const Solver *s, const Node *store) {
  const Induction *induction = &s->induction;
  if (!loop_contains(induction->loop, store->in[2]->block)) return store->in[2];
  for (size_t i = 0; i < induction->count; i++)
    if (induction->carried[i].next == store->in[2] &&
        type_size(store->type) <= induction->carried[i].start->size)
      return s->last[i];
  return NULL;
}

// ---- Steps and checks ----

// A value in the first iteration and in all the others. Returns false if it varies more than that.
static bool find_values(Solver *s, Node *node, Node *values[2]) {
  Induction *induction = &s->induction;
  return is_steady(induction, node, sizeof(uint64_t)) &&
         (values[0] = first_value(induction, node)) &&
         (values[1] = value_at(induction, node, s->second));
}

static bool count_steps(Solver *s, const Node *node) {
  Graph *g = s->induction.g;
  Node *amounts[2];
  uint64_t most;
  if (!find_values(s, node->in[0], amounts) || !bound_on_steps(node, &most) ||
      (s->steps.most += most) > LONGEST_LEAP)
    return false;
  s->steps.later = emit_binary(g, IR_ADD, s->steps.later, amounts[1]);
  if (node->block == s->blocks[1]) return amounts[0] == amounts[1];
  s->steps.first = emit_binary(g, IR_ADD, s->steps.first, amounts[0]);
  return true;
}

static bool list_checks(Solver *s, const Node *node, Snapshot *snapshot) {
  Node *inputs[2][2] = {0};
  if (s->check_count == MOST_CHECKS || !find_values(s, node->in[0], inputs[0]) ||
      (node->in[1] && !find_values(s, node->in[1], inputs[1])))
    return false;
  for (int is_later = 0; is_later < 2; is_later++) {
    Node *check = &s->checks[s->check_count++];
    *check = *node;
    check->reason = REASON_SOLVED;
    check->snapshot = snapshot;
    for (int i = 0; i < 2; i++) check->in[i] = inputs[i][is_later];
  }
  return true;
}

// ---- The loop ----

static bool find_closed_form(Solver *s, Graph *g, const Loop *loop, Snapshot *before) {
  Comparison goes_on = comparison_of(loop->header->last);
  goes_on.test = negated_if(loop->header->successors.items[0].block != s->blocks[1], goes_on.test);
  if (!analyze_loop(&s->induction, g, loop, true) ||
      !(s->repeats = count_iterations(&s->induction, goes_on, true)) || !solve_values(s))
    return false;
  s->steps = (IterationSteps){integer(g, 0), integer(g, 0), 0};
  s->check_count = 0;
  EACH_LOOP_NODE(node, s)
  if ((takes_steps(node) && !count_steps(s, node)) ||
      (node_is(node, IR_CHECKS) && !list_checks(s, node, before)) ||
      (node->op == IR_STORE && node->block != loop->header && !last_stored(s, node)))
    return false;
  return true;
}

static bool solve(Compilation *c, const Loop *loop, Solver *s) {
  Graph *g = &c->graph;
  BasicBlock *header = s->blocks[0] = loop->header;
  BasicBlock *latch = s->blocks[1] = g->blocks.items[loop->last];
  Node *prelude = prelude_of(loop);
  if (!prelude || has_learned(&c->lessons, LESSON_UNSOLVED, prelude->address) ||
      !has_plain_body(s, loop))
    return false;
  g->address = prelude->address;
  if (!find_closed_form(s, g, loop, prelude->snapshot) || !applies(g, WITH_SOLVING)) return false;

  const Induction *induction = &s->induction;
  place_before(g, preheader_of(loop)->last);
  g->address = prelude->address;
  Node *last_check = NULL;
  for (Node *check = s->checks; check < s->checks + s->check_count; check++) {
    for (int i = 0; i < 2; i++) take_from_scratch(induction, check->in[i]);
    last_check = insert_node(g, check);
  }
  for (size_t i = 0; i < induction->count; i++) {
    take_from_scratch(induction, s->last[i]);
    take_from_scratch(induction, s->final[i]);
  }
  take_from_scratch(induction, s->steps.first);
  take_from_scratch(induction, s->steps.later);
  take_solved_steps(c, s->steps, take_from_scratch(induction, s->repeats), prelude->snapshot);
  unlink_node(prelude);
  EACH_LOOP_NODE(node, s) {
    if (node->op == IR_STEPS) unlink_node(node);
    if (node_is(node, IR_CHECKS)) replace_node(node, last_check);
    if (node->op != IR_STORE || node->block == header) continue;
    node->in[2] = last_stored(s, node);
    store_only_if(g, node, (Comparison){TEST_UNEQUAL, TYPE_U64, s->repeats, integer(g, 0)});
    move_to_cursor(g, node);
  }
  const Edge *ways = header->successors.items;
  keep_only_successor(header, ways[ways[0].block == latch].block);
  for (size_t i = 0; i < induction->count; i++)
    replace_node(induction->carried[i].start, s->last[i]);
  for (size_t i = 0; i < induction->count; i++)
    if (induction->carried[i].next->block == header)
      replace_node(induction->carried[i].next, s->final[i]);
  return true;
}

bool solve_loops(Compilation *c) {
  Graph *g = &c->graph;
  Solver *s = graph_alloc(g, 1, sizeof *s);
  bool solved = false;
  // In the order of the code, so that what one loop leaves is known to the next.
  for (size_t i = g->loops.count; i-- > 0;) solved |= solve(c, g->loops.items[i], s);
  if (solved) tidy_graph(g);
  return solved;
}
