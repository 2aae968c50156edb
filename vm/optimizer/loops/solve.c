// Closed forms for counting loops, whichever language they were written in.
//
// A loop without branches can be solved if, from its second pass on, each of its values either
// stays the same or grows by a fixed amount, and its test is of one that grows. The number of
// passes then follows from the test. The body is kept, to run once as the last pass: that stores
// what has to be stored and computes whatever is used afterwards. What comes after the test, as all
// the work of a `while` loop does, has no part in that pass, so its stores are made beforehand.
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/loops/solver.h"
#include "vm/tier/helpers.h"

enum { MOST_CHECKS = 16, LARGEST_BODY = 160 };
// In passes. The first is the fewest that repay a call, and the second the most that take no time.
enum { SHORTEST_TRANSFER = 2, BRIEF_TRANSFER = 256 };

Carried *carried_by(Solver *s, const Node *phi) {
  for (Carried *carried = s->carried; carried < s->carried + s->count; carried++)
    if (carried->phi == phi) return carried;
  return NULL;
}

// NOLINTNEXTLINE(misc-no-recursion): `effort` bounds it
Node *value_in_pass(Solver *s, Node *node, bool is_first, const Node *free) {
  node = resolve(node);
  if (!loop_contains(s->loop, node->block) || node == free) return node;
  if (node->op == IR_PHI) {
    s->used_steady |= !is_first;
    return is_first ? resolve(node->incoming.items[0]) : carried_by(s, node)->steady;
  }
  if (--s->effort < 0 || node->op == IR_LOAD) return NULL;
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

static bool count_steps(Solver *s, PassSteps *steps) {
  Graph *g = s->g;
  *steps = (PassSteps){integer(g, 0), integer(g, 0), 0};
  for (uint32_t i = s->loop->header->order; i <= s->loop->last; i++) {
    EACH_NODE(node, g->blocks.items[i]) {
      if (!takes_steps(node)) continue;
      bool is_in_body = node->block == s->loop->header;
      if (!is_in_body && loop_contains(s->loop, node->in[0]->block)) return false;
      Node *first = is_in_body ? value_in_pass(s, node->in[0], true, NULL) : integer(g, 0);
      Node *later = is_in_body ? value_in_pass(s, node->in[0], false, NULL) : node->in[0];
      uint64_t most;
      if (!first || !later || !bound_on_steps(node, &most) || (steps->most += most) > LONGEST_LEAP)
        return false;
      steps->first = emit_binary(g, IR_ADD, steps->first, first);
      steps->later = emit_binary(g, IR_ADD, steps->later, later);
    }
  }
  return true;
}

// ---- Checks ----

// Lists a check for the later passes, in which it must be the same or go by a stride, and for the
// first.
static bool list_check(Solver *s, const Node *node, Snapshot *snapshot, Node checks[2]) {
  for (int is_first = 0; is_first < 2; is_first++) {
    Node *check = &checks[is_first];
    *check = *node;
    check->reason = REASON_SOLVED;
    check->snapshot = snapshot;
    check->in[0] = value_in_pass(s, node->in[0], is_first, NULL);
    if (!check->in[0] && !is_first) check->in[0] = last_checked(s, node);
    if (node->in[1]) check->in[1] = value_in_pass(s, node->in[1], is_first, NULL);
    if (!check->in[0] || (node->in[1] && !check->in[1])) return false;
  }
  return true;
}

static bool list_checks(Solver *s, const Node *checkpoint, Node *checks, size_t *count) {
  for (uint32_t i = s->loop->header->order; i <= s->loop->last; i++) {
    EACH_NODE(node, s->g->blocks.items[i]) {
      if (!is_check(node)) continue;
      if (*count == MOST_CHECKS || !list_check(s, node, checkpoint->snapshot, &checks[*count]))
        return false;
      *count += 2;
    }
  }
  return true;
}

// ---- The loop ----

// Machine code is as fast as a helper for a short transfer.
static bool take_access(Solver *s, Node *access, const Node *checkpoint) {
  if (access->op == IR_STORE && !loop_contains(s->loop, access->in[0]->block) &&
      !(access->in[1] && loop_contains(s->loop, access->in[1]->block)))
    return true;
  Stream *stream = access->op == IR_LOAD ? &s->source : &s->target;
  if (stream->access || checkpoint->number < SHORTEST_TRANSFER ||
      s->c->unit->backend->has_cheap_instructions)
    return false;
  stream->access = access;
  return true;
}

static bool has_plain_body(Solver *s, const Node *checkpoint) {
  const Loop *loop = s->loop;
  size_t size = 0;
  if (loop->last != loop->header->order + 1 || loop->header->last->op != IR_BRANCH) return false;
  for (uint32_t i = loop->header->order; i <= loop->last; i++) {
    EACH_NODE(node, s->g->blocks.items[i]) {
      resolve_inputs(node);
      if (node->op == IR_PHI && s->count < MOST_PHIS && !node->is_head)
        s->carried[s->count++] = (Carried){node, .next = resolve(node->incoming.items[1])};
      else if (++size > LARGEST_BODY ||
               !((node_is(node, IR_PURE) && !node->guard) ||
                 (is_access(node) && take_access(s, node, checkpoint)) || is_check(node) ||
                 node->op == IR_STEPS || node == node->block->last ||
                 (node->op == IR_POLL && node->block != loop->header)))
        return false;
    }
  }
  return s->g->blocks.items[loop->last]->last->op == IR_GOTO;
}

static bool skip_to_last_pass(Solver *s) {
  Graph *g = s->g;
  Node *repeats = s->repeats;
  for (size_t i = 0; i < s->count; i++) {
    Carried *carried = &s->carried[i];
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
    carried->last = last;
    carried->final = final;
  }
  return true;
}

// What a store after the test has last stored, if it has run. Returns NULL if that is not known.
static Node *last_stored(const Solver *s, const Node *store) {
  if (!loop_contains(s->loop, store->in[2]->block)) return store->in[2];
  for (size_t i = 0; i < s->count; i++)
    if (s->carried[i].next == store->in[2] && !is_real(store) &&
        type_size(store->type) <= size_of_phi(s->c, s->carried[i].phi))
      return s->carried[i].last;
  return NULL;
}

static bool solve(Compilation *c, const Loop *loop) {
  Graph *g = &c->graph;
  BasicBlock *header = loop->header;
  Solver s = {c, g, loop, .effort = 16 * LARGEST_BODY};
  Node *checkpoint = checkpoint_of(loop);
  if (!checkpoint || !has_plain_body(&s, checkpoint) ||
      has_learned(&c->lessons, LESSON_UNSOLVED, checkpoint->address))
    return false;
  place_before(g, preheader_of(loop)->last);
  g->address = checkpoint->address;
  bool exits_if_true = !loop_contains(loop, header->successors.items[0].block);
  Comparison goes_on = comparison_of(header->last);
  goes_on.test ^= exits_if_true;
  Node *repeats = s.repeats = classify_all(&s) ? count_repeats(&s, goes_on) : NULL;
  PassSteps steps;
  Node checks[MOST_CHECKS];
  size_t check_count = 0;
  if (!repeats || !plan_transfer(&s) || !count_steps(&s, &steps) ||
      !list_checks(&s, checkpoint, checks, &check_count) || !skip_to_last_pass(&s))
    return false;
  BasicBlock *latch = g->blocks.items[loop->last];
  EACH_NODE(node, latch)
    if (node->op == IR_STORE && node != s.target.access && !last_stored(&s, node)) return false;

  if (!applies(g, s.target.access ? WITH_TRANSFERS : WITH_SOLVING)) return false;
  Node *last_check = NULL;
  for (size_t i = 0; i < check_count; i++) last_check = insert_node(g, &checks[i]);
  take_solved_steps(c, steps, repeats, s.target.access ? BRIEF_TRANSFER : UINT64_MAX,
                    s.target.access ? LONGEST_TRANSFER : UINT64_MAX, checkpoint->snapshot);
  if (s.target.access) make_transfer(&s);
  unlink_node(checkpoint);
  EACH_NODE(node, latch) {
    if (is_check(node)) replace_node(node, last_check);
    if (node->op != IR_STORE || node == s.target.access) continue;
    node->in[2] = last_stored(&s, node);
    store_only_if(g, node, (Comparison){TEST_UNEQUAL, TYPE_U64, repeats, integer(g, 0)});
    move_to_cursor(g, node);
  }
  EACH_NODE(node, header) {
    if (node->op == IR_STEPS) unlink_node(node);
    if (is_check(node)) replace_node(node, last_check);
  }
  keep_only_successor(header, header->successors.items[!exits_if_true].block);
  for (size_t i = 0; i < s.count; i++) replace_node(s.carried[i].phi, s.carried[i].last);
  for (size_t i = 0; i < s.count; i++)
    if (s.carried[i].next->block == header) replace_node(s.carried[i].next, s.carried[i].final);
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
