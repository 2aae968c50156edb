// What becomes of the values that go round a loop, when a kernel makes its iterations. Floating
// sums are never among them, since those depend on their order.
#include "vm/optimizer/loops/lanes.h"

// NOLINTBEGIN(misc-no-recursion): no deeper than the loop's nodes, and each adds a step

// A value in some iterations, and else the carried one as it was.
typedef struct {
  int lanes;
  int mask; // or NO_STEP for none
  Interval range;
} Change;

typedef Change (*ChangeFinder)(Lanes *l, size_t index, Node *node);

static int all_or_none(Lanes *l, int mask) {
  return mask >= 0 ? mask : splat(l, mask == EVERY_LANE ? UINT64_MAX : 0);
}

static Change choose(Lanes *l, int mask, Change then, Change otherwise, bool is_sum) {
  Change change = {.range = cover(then.range, otherwise.range)};
  if (!is_sum && (then.mask == NO_STEP || otherwise.mask == NO_STEP))
    change.lanes = then.mask == NO_STEP ? otherwise.lanes : then.lanes;
  else
    change.lanes = blend(l, mask, then.lanes, otherwise.lanes);
  change.mask = is_sum || then.mask == otherwise.mask
                    ? then.mask
                    : blend(l, mask, all_or_none(l, then.mask), all_or_none(l, otherwise.mask));
  return change;
}

// For a selection, or a phi where ways join.
static Change find_choice(Lanes *l, size_t index, Node *node, ChangeFinder find, bool is_sum) {
  if (l->has_failed || --l->induction.effort < 0 || carried_index(&l->induction, node) >= 0 ||
      (node->op != IR_SELECT && node->op != IR_PHI))
    return (Change){fail(l), NO_STEP, {0, 0}};
  if (node->op == IR_SELECT) {
    int mask = mask_of_test(l, comparison_of(node));
    Change then = find(l, index, node->in[2]);
    return choose(l, mask, then, find(l, index, node->in[3]), is_sum);
  }
  Change change = find(l, index, LAST(&node->incoming));
  for (uint32_t i = node->incoming.count - 1; i-- > 0;) {
    int mask = mask_of_block(l, node->block->predecessors.items[i].block);
    change = choose(l, mask, find(l, index, node->incoming.items[i]), change, is_sum);
  }
  return change;
}

// ---- Sums ----

static unsigned size_of(const Lanes *l, size_t index) {
  const Node *wrapper = l->outcomes[index].wrapper;
  unsigned size = l->induction.carried[index].size;
  return wrapper ? MIN(size, type_size(wrapper->from)) : size;
}

static Interval add_ranges(Interval x, Interval y, bool subtracts) {
  if (!is_modest(x.min) || !is_modest(x.max) || !is_modest(y.min) || !is_modest(y.max))
    return interval_of_type(TYPE_I64);
  return subtracts ? (Interval){x.min - y.max, x.max - y.min}
                   : (Interval){x.min + y.min, x.max + y.max};
}

// What a node has added to the carried value.
static Change find_addend(Lanes *l, size_t index, Node *node) {
  if (node == l->induction.carried[index].start) return (Change){splat(l, 0), EVERY_LANE, {0, 0}};
  if (!follows_from(l, node, index) || is_real(node)) return (Change){fail(l), NO_STEP, {0, 0}};
  if (narrowed(node, size_of(l, index)))
    return find_addend(l, index, narrowed(node, size_of(l, index)));
  if (node->op != IR_ADD && node->op != IR_SUB)
    return find_choice(l, index, node, find_addend, true);
  unsigned side = node->op == IR_ADD && !follows_from(l, node->in[0], index);
  bool is_first = node->in[side] == l->induction.carried[index].start;
  Change change = is_first && node->op == IR_ADD ? (Change){NO_STEP, EVERY_LANE, {0, 0}}
                                                 : find_addend(l, index, node->in[side]);
  int term = lanes_of(l, node->in[!side]);
  change.lanes = change.lanes == NO_STEP
                     ? term
                     : combine(l, node->op == IR_ADD ? LANE_ADD : LANE_SUB, change.lanes, term);
  change.range = add_ranges(change.range, interval_of(node->in[!side]), node->op == IR_SUB);
  return change;
}

// Whether some way through the choices adds to the carried value.
static bool looks_like_sum(Lanes *l, size_t index, const Node *node) {
  if (!follows_from(l, node, index) || node->block == NULL || --l->induction.effort < 0)
    return false;
  if (node->op == IR_ADD || node->op == IR_SUB) return true;
  bool is_sum = false;
  for (uint32_t i = 0;
       node->op == IR_PHI && node->block != l->loop->header && i < node->incoming.count; i++)
    is_sum |= looks_like_sum(l, index, node->incoming.items[i]);
  for (unsigned i = node->op == IR_SELECT ? 2 : 0; i < COUNT_OF(node->in) && node->in[i]; i++)
    is_sum |= looks_like_sum(l, index, node->in[i]);
  return is_sum;
}

static void plan_sum(Lanes *l, size_t index, LaneStep *reduction) {
  const Carried *carried = &l->induction.carried[index];
  Outcome *outcome = &l->outcomes[index];
  Node *next = carried->next;
  if (next->op == IR_EXTEND || (next->op == IR_MERGE && next->in[0] == carried->start))
    outcome->wrapper = next;
  Change addend = find_addend(l, index, next);
  bool widens = size_of(l, index) > l->width;
  if (widens && (uint64_t)addend.range.max - (uint64_t)addend.range.min >= BIT(8 * l->width))
    fail(l);
  if (widens && addend.range.min < 0) outcome->bias = (int64_t) - (uint64_t)addend.range.min;
  if (widens && (uint64_t)addend.range.max + (uint64_t)outcome->bias >= BIT(8 * l->width)) fail(l);
  if (outcome->bias)
    addend.lanes = combine(l, LANE_ADD, addend.lanes, splat(l, (uint64_t)outcome->bias));
  outcome->kind = OUTCOME_SUM;
  *reduction = (LaneStep){LANE_SUM, (uint8_t)(widens ? TYPE_U64 : unsigned_type(l->width)),
                          .a = (uint8_t)addend.lanes};
}

// ---- Extremes ----

// The value that a selection compares the carried one with, and may take in its place. Or NULL.
static Node *rival_of(const Lanes *l, size_t index) {
  const Node *phi = l->induction.carried[index].start;
  const Node *next = l->induction.carried[index].next;
  if (next->op != IR_SELECT || !is_order(next->test) || type_is_float(next->from)) return NULL;
  Node *rival = next->in[next->in[0] == phi];
  bool is_pair =
      next->in[next->in[0] != phi] == phi && ((next->in[2] == phi && next->in[3] == rival) ||
                                              (next->in[2] == rival && next->in[3] == phi));
  return is_pair && !follows_from(l, rival, index) ? rival : NULL;
}

static void plan_extreme(Lanes *l, size_t index, LaneStep *reduction) {
  const Carried *carried = &l->induction.carried[index];
  const Node *next = carried->next;
  Outcome *outcome = &l->outcomes[index];
  Node *rival = rival_of(l, index);
  int lanes = exact_lanes(l, rival, next->from, &outcome->type);
  bool is_whole = carried->size <= type_size(next->from) ||
                  includes(interval_of_type(next->from), interval_of(rival));
  // A negative number is a large one to an unsigned test.
  if (!is_whole || (type_size(next->from) > l->width && !type_is_signed(next->from) &&
                    interval_of(rival).min < 0))
    fail(l);
  if (!type_is_signed(outcome->type)) {
    outcome->bias = (int64_t)BIT(8 * l->width - 1);
    lanes = combine(l, LANE_XOR, lanes, splat(l, (uint64_t)outcome->bias));
  }
  outcome->kind = OUTCOME_EXTREME;
  bool is_least = (next->in[0] == next->in[2]) == (next->test == TEST_LESS);
  *reduction = (LaneStep){is_least ? LANE_MIN : LANE_MAX, (uint8_t)signed_type(l->width),
                          .a = (uint8_t)lanes};
}

// ---- Values that are overwritten ----

// What is left of a node without its merges into the carried value. They must all be alike.
static Node *unmerged(Lanes *l, size_t index, Node *node) {
  Outcome *outcome = &l->outcomes[index];
  bool merges = node->op == IR_MERGE && node->in[0] == l->induction.carried[index].start;
  if (merges && !outcome->wrapper && outcome->kind != OUTCOME_LAST) outcome->wrapper = node;
  outcome->kind = OUTCOME_LAST;
  if (merges ? !outcome->wrapper || outcome->wrapper->from != node->from : outcome->wrapper != NULL)
    fail(l);
  return merges ? node->in[1] : node;
}

static Change find_last(Lanes *l, size_t index, Node *node) {
  if (node == l->induction.carried[index].start) return (Change){NO_STEP, NO_STEP, {0, 0}};
  if (follows_from(l, node, index) && node->op != IR_MERGE)
    return find_choice(l, index, node, find_last, false);
  node = unmerged(l, index, node);
  return (Change){lanes_of(l, node), EVERY_LANE, interval_of(node)};
}

static void plan_last(Lanes *l, size_t index, LaneStep *reduction) {
  Change last = find_last(l, index, l->induction.carried[index].next);
  Type type = last.range.min < 0 ? signed_type(l->width) : unsigned_type(l->width);
  if (last.mask == NO_STEP ||
      (size_of(l, index) > l->width && !includes(interval_of_type(type), last.range)))
    fail(l);
  *reduction = (LaneStep){LANE_LAST, (uint8_t)type, (uint8_t)last.lanes,
                          .b = (uint8_t)all_or_none(l, last.mask)};
}

// NOLINTEND(misc-no-recursion)

// Whether one more iteration puts it right, whatever it and its like have been left at.
static bool is_scratch(const Lanes *l, size_t index) {
  const Node *next = l->induction.carried[index].next;
  if (next->op == IR_MERGE && next->in[0] == l->induction.carried[index].start) next = next->in[1];
  for (size_t i = 0; i < l->induction.count; i++) {
    const Carried *other = &l->induction.carried[i];
    bool is_kept = other->stride ? !(l->induction.irregular & BIT(i))
                                 : follows_from(l, other->next, i) && other->next->op != IR_MERGE;
    if (follows_from(l, next, i) && (i == index || !is_kept)) return false;
  }
  return true;
}

void plan_outcome(Lanes *l, size_t index, bool is_scratch_safe, LaneStep *reduction) {
  const Induction *induction = &l->induction;
  const Carried *carried = &induction->carried[index];
  l->outcomes[index] = (Outcome){.kind = OUTCOME_STRIDE, .step = NO_STEP};
  bool is_regular = !(induction->irregular & BIT(index));
  if (carried->stride && (is_regular || (is_scratch(l, index) && carried->next->op != IR_MERGE))) {
    if (!first_value(&l->induction, carried->base) || !first_value(&l->induction, carried->stride))
      fail(l);
  } else if (is_scratch_safe && is_scratch(l, index)) {
    l->outcomes[index].kind = OUTCOME_SCRATCH;
  } else if (rival_of(l, index)) {
    plan_extreme(l, index, reduction);
  } else if (looks_like_sum(l, index, carried->next)) {
    plan_sum(l, index, reduction);
  } else {
    plan_last(l, index, reduction);
  }
}

static Node *initial_value(const Lanes *l, size_t index) {
  return resolve(l->induction.carried[index].start->incoming.items[0]);
}

Node *first_word(Lanes *l, size_t index, const LaneStep *reduction) {
  Interval range = interval_of_type(signed_type(l->width));
  if (reduction->op == LANE_MIN || reduction->op == LANE_MAX)
    return integer(l->g, reduction->op == LANE_MIN ? range.max : range.min);
  return emit_bitcast(l->g, initial_value(l, index), TYPE_U64);
}

Node *emit_outcome(Lanes *l, size_t index, Node *word, Node *iterations) {
  Graph *g = l->g;
  const Carried *carried = &l->induction.carried[index];
  const Outcome *outcome = &l->outcomes[index];
  Node *initial = initial_value(l, index);
  if (outcome->kind == OUTCOME_SCRATCH || carried->next == carried->start) return initial;
  if (outcome->kind == OUTCOME_STRIDE) {
    Node *stride = take_from_scratch(&l->induction, first_value(&l->induction, carried->stride));
    return emit_binary(g, IR_ADD,
                       take_from_scratch(&l->induction, first_value(&l->induction, carried->base)),
                       emit_binary(g, IR_MUL, iterations, stride));
  }
  if (outcome->kind == OUTCOME_EXTREME) {
    Node *best =
        emit_extend(g, emit_binary(g, IR_XOR, word, integer(g, outcome->bias)), outcome->type);
    Node choice = *carried->next;
    for (unsigned i = 0; i < COUNT_OF(choice.in); i++)
      choice.in[i] = choice.in[i] == carried->start ? initial : best;
    return emit_node(g, choice);
  }
  word =
      emit_binary(g, IR_SUB, word, emit_binary(g, IR_MUL, iterations, integer(g, outcome->bias)));
  const Node *wrapper = outcome->wrapper;
  if (!wrapper) return emit_bitcast(g, word, carried->start->type);
  if (wrapper->op == IR_EXTEND) return emit_extend(g, word, wrapper->from);
  return emit_node(g, (Node){IR_MERGE, TYPE_U64, wrapper->from, .in = {initial, word}});
}
