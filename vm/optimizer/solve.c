// Closed forms for counting loops, whichever language they were written in.
//
// A loop without branches can be solved if, from its second pass on, each of its values either
// stays the same or grows by a fixed amount, and its test is of one that grows. The number of
// passes then follows from the test. The body is kept, to run once as the last pass: that stores
// what has to be stored and computes whatever is used afterwards. What comes after the test, as all
// the work of a `while` loop does, has no part in that pass, so its stores are made beforehand.
#include "vm/optimizer/compilation.h"

enum { MOST_PHIS = 24, MOST_CHECKS = 16, LARGEST_BODY = 160, DEEPEST_EXPRESSION = 12 };

typedef struct {
  Node *phi;
  Node *next;      // what comes back round
  Node *steady;    // what it is from the second pass on, if that is one value
  Node *step;      // or else what it grows by then
  bool is_regular; // it grows by that in the first pass too
} Carried;

typedef struct {
  Compilation *c;
  Graph *g;
  const Loop *loop;
  Carried carried[MOST_PHIS];
  size_t count;
  bool used_steady;
  int effort;
} Solver;

static Carried *carried_by(Solver *s, const Node *phi) {
  for (Carried *carried = s->carried; carried < s->carried + s->count; carried++)
    if (carried->phi == phi) return carried;
  return NULL;
}

// A node's value in the first pass, or in any later one. In a later one it may still depend on
// `free`, but on no other phi that isn't steady. Returns NULL if there is no such value.
// NOLINTNEXTLINE(misc-no-recursion): `effort` bounds it
static Node *value_in_pass(Solver *s, Node *node, bool is_first, const Node *free) {
  node = resolve(node);
  if (!loop_contains(s->loop, node->block) || node == free) return node;
  if (node->op == IR_PHI) {
    s->used_steady |= !is_first;
    return is_first ? resolve(node->incoming.items[0]) : carried_by(s, node)->steady;
  }
  if (--s->effort < 0) return NULL;
  Node model = {node->op, node->type, node->from, node->test, .number = node->number};
  for (unsigned i = 0; i < COUNT_OF(node->in) && node->in[i]; i++)
    if (!(model.in[i] = value_in_pass(s, node->in[i], is_first, free))) return NULL;
  return emit_node(s->g, model);
}

// `sum` less `phi` in a later pass, if that is one of its terms and the others are steady.
// NOLINTNEXTLINE(misc-no-recursion): to a small, fixed depth
static Node *rest_of_sum(Solver *s, Node *sum, const Node *phi, int depth) {
  sum = resolve(sum);
  if (sum == phi) return integer(s->g, 0);
  if (depth == 0 || is_real(sum) || !loop_contains(s->loop, sum->block) ||
      (sum->op != IR_ADD && sum->op != IR_SUB))
    return NULL;
  for (unsigned side = 0; side < (sum->op == IR_ADD ? 2 : 1) && --s->effort > 0; side++) {
    Node *rest = rest_of_sum(s, sum->in[side], phi, depth - 1);
    Node *other = rest ? value_in_pass(s, sum->in[!side], false, NULL) : NULL;
    if (other) return emit_binary(s->g, sum->op, rest, other);
  }
  return NULL;
}

// Returns whether it has learned anything.
static bool classify(Solver *s, Carried *carried) {
  s->used_steady = false;
  Node *later = value_in_pass(s, carried->next, false, carried->phi);
  Node *first = later ? value_in_pass(s, carried->next, true, NULL) : NULL;
  if (!first) return false;
  if (later == carried->phi || later == first || !loop_contains(s->loop, carried->next->block))
    return (carried->steady = first);
  s->used_steady = false;
  carried->step = rest_of_sum(s, carried->next, carried->phi, DEEPEST_EXPRESSION);
  carried->is_regular = !s->used_steady;
  return carried->step;
}

static bool classify_all(Solver *s) {
  size_t done = 0;
  for (size_t before = SIZE_MAX; done != before && done < s->count;) {
    before = done;
    for (Carried *carried = s->carried; carried < s->carried + s->count; carried++)
      if (!carried->steady && !carried->step) done += classify(s, carried);
  }
  return done == s->count;
}

// How many passes come after the first, or NULL.
static Node *count_repeats(Solver *s, Comparison goes_on) {
  Graph *g = s->g;
  bool is_on_right = !loop_contains(s->loop, goes_on.a->block);
  Node *moving = is_on_right ? goes_on.b : goes_on.a;
  Node *bound = is_on_right ? goes_on.a : goes_on.b;
  const Carried *counter = carried_by(s, is_offset(moving) ? moving->in[0] : moving);
  if (type_is_float(goes_on.type) || loop_contains(s->loop, bound->block) || !counter ||
      !counter->is_regular || !is_constant(counter->step))
    return NULL;
  Type width = unsigned_type(type_size(goes_on.type));
  int64_t step =
      (int64_t)wrap_integer((uint64_t)counter->step->number, signed_type(type_size(width)));
  Node *first = value_in_pass(s, moving, true, NULL);
  if (!first || step % 2 == 0) return NULL;
  Node *repeats = emit_extend(g,
                              emit_binary(g, IR_MUL, emit_binary(g, IR_SUB, bound, first),
                                          integer(g, (int64_t)inverse_of_odd((uint64_t)step))),
                              width);
  if (goes_on.test == TEST_UNEQUAL) return repeats;
  if (goes_on.test != TEST_LESS || step != (is_on_right ? -1 : 1)) return NULL;
  *(is_on_right ? &goes_on.b : &goes_on.a) = first;
  return emit_select(g, goes_on, repeats, integer(g, 0));
}

// ---- Steps ----

typedef struct {
  Node *first, *later; // in the first pass, and in each later one with the jump back before it
  uint64_t most;       // in any
} StepCount;

static bool count_steps(Solver *s, StepCount *steps) {
  Graph *g = s->g;
  *steps = (StepCount){integer(g, 0), integer(g, 0), 0};
  for (uint32_t i = s->loop->header->order; i <= s->loop->last; i++) {
    EACH_NODE(node, g->blocks.items[i]) {
      if (node->op != IR_STEPS && node->op != IR_POLL) continue;
      bool is_in_body = node->block == s->loop->header;
      if (!is_in_body && loop_contains(s->loop, node->in[0]->block)) return false;
      Node *first = is_in_body ? value_in_pass(s, node->in[0], true, NULL) : integer(g, 0);
      Node *later = is_in_body ? value_in_pass(s, node->in[0], false, NULL) : node->in[0];
      if (!first || !later || (node->op == IR_POLL && !is_constant(later))) return false;
      steps->first = emit_binary(g, IR_ADD, steps->first, first);
      steps->later = emit_binary(g, IR_ADD, steps->later, later);
      steps->most += (uint64_t)(node->op == IR_STEPS ? node->limit : later->number);
    }
  }
  return true;
}

// A few steps are taken unchecked, and added to the unit's margin. More need a poll, which leaves
// before the loop if the run doesn't have that many left.
static void take_steps(Compilation *c, const Node *checkpoint, StepCount steps, Node *repeats) {
  Graph *g = &c->graph;
  Interval range = interval_of(repeats);
  uint64_t affordable = MIN(c->machine->limits.run_length / 16, BIT(24)) / (steps.most + 1);
  Node *total = emit_binary(g, IR_ADD, steps.first, emit_binary(g, IR_MUL, repeats, steps.later));
  if (range.min >= 0 && (uint64_t)range.max < affordable) {
    insert_node(g,
                &(Node){IR_STEPS, .in = {total}, .limit = (range.max + 1) * (int64_t)steps.most});
    return;
  }
  Node fits = {IR_GUARD,
               0,
               TYPE_U64,
               TEST_LESS,
               REASON_SOLVED,
               .snapshot = checkpoint->snapshot,
               .in = {repeats, integer(g, (int64_t)(LONGEST_LEAP / (steps.most + 1)))}};
  insert_node(g, &fits);
  insert_node(g, &(Node){IR_POLL, .reason = REASON_SOLVED, .in = {total},
                         .snapshot = checkpoint->snapshot});
}

// ---- Checks ----

// Each must be the same from the second pass on. Lists it for the first pass, and for the rest.
static bool list_checks(Solver *s, const Node *checkpoint, Node *checks, size_t *count) {
  EACH_NODE(node, s->loop->header) {
    for (int is_first = 0; is_check(node) && is_first < 2; is_first++) {
      if (*count == MOST_CHECKS) return false;
      Node *check = &checks[(*count)++];
      *check = *node;
      check->reason = REASON_SOLVED;
      check->snapshot = checkpoint->snapshot;
      for (unsigned i = 0; i < 2 && node->in[i]; i++)
        if (!(check->in[i] = value_in_pass(s, node->in[i], is_first, NULL))) return false;
    }
  }
  return true;
}

// ---- The loop ----

static bool has_plain_body(Solver *s) {
  const Loop *loop = s->loop;
  size_t size = 0;
  if (loop->last != loop->header->order + 1 || loop->header->last->op != IR_BRANCH) return false;
  for (uint32_t i = loop->header->order; i <= loop->last; i++) {
    EACH_NODE(node, s->g->blocks.items[i]) {
      resolve_inputs(node);
      bool is_in_body = node->block == loop->header;
      bool is_fixed_store = node->op == IR_STORE && !loop_contains(loop, node->in[0]->block) &&
                            !(node->in[1] && loop_contains(loop, node->in[1]->block));
      if (node->op == IR_PHI && s->count < MOST_PHIS && !node->is_head)
        s->carried[s->count++] = (Carried){node, .next = resolve(node->incoming.items[1])};
      else if (++size > LARGEST_BODY ||
               !((node_is(node, IR_PURE) && !node->guard) || is_fixed_store ||
                 (is_check(node) && is_in_body) || node->op == IR_STEPS ||
                 node == node->block->last || (node->op == IR_POLL && !is_in_body)))
        return false;
    }
  }
  return s->g->blocks.items[loop->last]->last->op == IR_GOTO;
}

// Gives the phis their values for the last pass, and what comes after them its final ones.
static bool skip_to_last_pass(Solver *s, Node *repeats, Node *values[][2]) {
  Graph *g = s->g;
  for (size_t i = 0; i < s->count; i++) {
    const Carried *carried = &s->carried[i];
    Node *start = resolve(carried->phi->incoming.items[0]);
    Node *first = carried->steady ? carried->steady : value_in_pass(s, carried->next, true, NULL);
    if (!first) return false;
    Node *final = first;
    Node *last = first;
    if (carried->step) {
      Node *growth = emit_binary(g, IR_MUL, repeats, carried->step);
      Node *all = emit_binary(g, IR_MUL, emit_offset(g, repeats, 1), carried->step);
      final = carried->is_regular ? emit_binary(g, IR_ADD, start, all)
                                  : emit_binary(g, IR_ADD, first, growth);
      last = carried->is_regular ? emit_binary(g, IR_ADD, start, growth)
                                 : emit_binary(g, IR_SUB, final, carried->step);
    }
    if (!carried->step || !carried->is_regular)
      last =
          emit_select(g, (Comparison){TEST_EQUAL, TYPE_U64, repeats, integer(g, 0)}, start, last);
    values[i][0] = last;
    values[i][1] = final;
  }
  return true;
}

// What a store after the test has last stored, if it has run. Returns NULL if that is not known.
static Node *last_stored(const Solver *s, const Node *store, Node *values[][2]) {
  if (!loop_contains(s->loop, store->in[2]->block)) return store->in[2];
  for (size_t i = 0; i < s->count; i++)
    if (s->carried[i].next == store->in[2] && !is_real(store) &&
        type_size(store->type) <= size_of_phi(s->c, s->carried[i].phi))
      return values[i][0];
  return NULL;
}

static bool solve(Compilation *c, const Loop *loop) {
  Graph *g = &c->graph;
  BasicBlock *header = loop->header;
  Solver s = {c, g, loop, .effort = 16 * LARGEST_BODY};
  Node *checkpoint = has_plain_body(&s) ? checkpoint_of(loop) : NULL;
  if (!checkpoint || has_learned(&c->lessons, LESSON_UNSOLVED, checkpoint->address)) return false;
  place_before(g, preheader_of(loop)->last);
  g->address = checkpoint->address;
  bool exits_if_true = !loop_contains(loop, header->successors.items[0].block);
  Comparison goes_on = comparison_of(header->last);
  goes_on.test ^= exits_if_true;
  Node *repeats = classify_all(&s) ? count_repeats(&s, goes_on) : NULL;
  Node *values[MOST_PHIS][2];
  StepCount steps;
  Node checks[MOST_CHECKS];
  size_t check_count = 0;
  if (!repeats || !count_steps(&s, &steps) || !list_checks(&s, checkpoint, checks, &check_count) ||
      !skip_to_last_pass(&s, repeats, values))
    return false;
  BasicBlock *latch = g->blocks.items[loop->last];
  EACH_NODE(node, latch)
    if (node->op == IR_STORE && !last_stored(&s, node, values)) return false;

  Node *last_check = NULL;
  for (size_t i = 0; i < check_count; i++) last_check = insert_node(g, &checks[i]);
  take_steps(c, checkpoint, steps, repeats);
  unlink_node(checkpoint);
  EACH_NODE(node, latch) {
    if (node->op != IR_STORE) continue;
    node->in[2] = last_stored(&s, node, values);
    store_only_if(g, node, (Comparison){TEST_UNEQUAL, TYPE_U64, repeats, integer(g, 0)});
    move_to_cursor(g, node);
  }
  EACH_NODE(node, header) {
    if (node->op == IR_STEPS) unlink_node(node);
    if (is_check(node)) replace_node(node, last_check);
  }
  keep_only_successor(header, header->successors.items[!exits_if_true].block);
  for (size_t i = 0; i < s.count; i++) replace_node(s.carried[i].phi, values[i][0]);
  for (size_t i = 0; i < s.count; i++)
    if (s.carried[i].next->block == header) replace_node(s.carried[i].next, values[i][1]);
  return true;
}

bool solve_loops(Compilation *c) {
  Graph *g = &c->graph;
  bool solved = false;
  // In the order of the code, so that what one loop leaves is known to the next.
  for (size_t i = g->loops.count; i-- > 0;) solved |= solve(c, g->loops.items[i]);
  if (solved) tidy_graph(g);
  remove_dead_nodes(g);
  return solved;
}
