// Merges the checks on one value. Accesses at several offsets from a pointer need one check, of the
// widest range, where the first of them was. That may leave too early, which is always right, since
// the interpreter then finds out for itself.
#include "vm/optimizer/compilation.h"

enum { FURTHEST_LOOK_BACK = 6 }; // in earlier checks on a value, or in nodes

typedef struct {
  Compilation *c;
  Node **latest;  // by a value's id: the last check on it
  Node **earlier; // by a check's id: the one before it
} Ranges;

// A test of `value + offset` against a constant.
typedef struct {
  Node *value;
  int64_t bound; // less the offset
  int64_t offset;
  bool is_on_right;
} Bound;

static bool read_bound(const Node *test, Bound *bound) {
  bool is_on_right = is_constant(test->in[0]);
  const Node *constant = test->in[!is_on_right];
  Node *value = test->in[is_on_right];
  int64_t offset = is_offset(value) ? value->in[1]->number : 0;
  if (type_is_float(test->from) || type_size(test->from) < 8 || !is_constant(constant) ||
      !fits_int32(offset) || !is_modest(constant->number))
    return false;
  *bound = (Bound){is_offset(value) ? value->in[0] : value, constant->number - offset, offset,
                   is_on_right};
  return !is_order(test->test) || type_is_signed(test->from) || constant->number >= 0;
}

// Cuts an interval down to where the test holds. Returns false if that is no interval.
static bool restrict_to(Interval *interval, const Node *test, IrTest sense) {
  Bound b;
  if (!read_bound(test, &b) || !is_modest(interval->min) || !is_modest(interval->max)) return false;
  if (is_order(sense) && !type_is_signed(test->from) && interval->min + b.offset < 0) return false;
  if (sense == TEST_UNEQUAL) {
    if (interval->min == b.bound) interval->min++;
    if (interval->max == b.bound) interval->max--;
    return b.bound < interval->min || b.bound > interval->max;
  }
  bool is_strict = sense == TEST_LESS;
  if (sense == TEST_EQUAL || is_strict != b.is_on_right)
    interval->max = MIN(interval->max, b.bound - is_strict);
  if (sense == TEST_EQUAL || is_strict == b.is_on_right)
    interval->min = MAX(interval->min, b.bound + is_strict);
  return true;
}

static bool may_widen(const Compilation *c, const Node *first, const Node *later) {
  return may_move_check(c, first) && may_move_check(c, later) &&
         first->block->loop == later->block->loop &&
         (first->block == later->block ||
          (!c->lessons.is_cautious && later->block->weight * 16 >= first->block->weight));
}

// Makes `first` check for a range, if it may. Returns whether it now does.
static bool narrow_to(const Compilation *c, Node *first, const Node *later, Node *value,
                      Interval range) {
  bool is_same =
      first->op == IR_WITHIN && first->range.min == range.min && first->range.max == range.max;
  if (is_same) return true;
  if (!may_widen(c, first, later) || (!later->in[1] && range.min > range.max) ||
      (later->op == IR_GUARD && range.min > range.max))
    return false;
  if (first->op == IR_GUARD) first->in[1] = NULL;
  first->op = IR_WITHIN;
  first->in[0] = value;
  first->range = range;
  first->reason = REASON_MOVED;
  return true;
}

static bool precedes(const Node *node, const Node *later) {
  if (node->block != later->block) return node->block && dominates(node->block, later->block);
  for (int looks = 0; later && later != node && looks < FURTHEST_LOOK_BACK; looks++)
    later = later->previous;
  return later == node;
}

static bool absorb_room(const Compilation *c, Node *first, const Node *later) {
  if (!includes(first->range, later->range) && !may_widen(c, first, later)) return false;
  first->range.min = MIN(first->range.min, later->range.min);
  first->range.max = MAX(first->range.max, later->range.max);
  return true;
}

// A check against a block's size does the work of one against the largest that there could be.
static bool absorb_sized(const Compilation *c, Node *first, const Node *later) {
  const Node *size = later->in[1];
  if (first->range.max != LARGEST_POSITION || later->range.max > 0 || !may_widen(c, first, later) ||
      !precedes(size, first))
    return false;
  first->in[1] = later->in[1];
  first->range.min = MAX(first->range.min, later->range.min);
  first->range.max = later->range.max;
  first->reason = REASON_MOVED;
  return true;
}

static bool absorb(const Compilation *c, Node *first, const Node *later, Node *value) {
  Interval range;
  if (first->op == IR_ROOM) return absorb_room(c, first, later);
  if (first->op == IR_WITHIN && later->op == IR_WITHIN) {
    if (later->in[1] && !first->in[1]) return absorb_sized(c, first, later);
    range = (Interval){MAX(first->range.min, later->range.min),
                       MIN(first->range.max, later->range.max)};
    return first->in[1] == later->in[1] && narrow_to(c, first, later, value, range);
  }
  const Node *within = first->op == IR_WITHIN ? first : later;
  const Node *guard = first->op == IR_WITHIN ? later : first;
  range = within->range;
  return within->op == IR_WITHIN && !within->in[1] && restrict_to(&range, guard, guard->test) &&
         applies(&c->graph, WITH_GUARD_MERGING) && narrow_to(c, first, later, value, range);
}

// Returns whether the flow has changed.
static bool decide_branch(const Node *within, Node *branch) {
  for (unsigned side = 0; within->op == IR_WITHIN && !within->in[1] && side < 2; side++) {
    Interval range = within->range;
    if (!restrict_to(&range, branch, negated_if(side, branch->test)) ||
        range.min != within->range.min || range.max != within->range.max)
      continue;
    keep_only_successor(branch->block, branch->block->successors.items[side].block);
    return true;
  }
  return false;
}

static bool visit(Ranges *r, Node *check) {
  Bound bound = {.value = check->in[0]};
  if (node_is(check, IR_TESTS) && !read_bound(check, &bound)) return false;
  Node *first = r->latest[bound.value->id];
  if (first && !applies(&r->c->graph, WITH_CHECK_MERGING)) return false;
  for (int looks = 0; first && looks < FURTHEST_LOOK_BACK; looks++, first = r->earlier[first->id]) {
    if (!dominates(first->block, check->block)) continue;
    if (check->op == IR_BRANCH) {
      if (decide_branch(first, check)) return true;
    } else if (absorb(r->c, first, check, bound.value)) {
      replace_node(check, first);
      return false;
    }
  }
  if (check->op == IR_BRANCH) return false;
  r->earlier[check->id] = r->latest[bound.value->id];
  r->latest[bound.value->id] = check;
  return false;
}

void merge_range_checks(Compilation *c) {
  Graph *g = &c->graph;
  Ranges r = {c, pool_alloc(g->pool, 2 * (size_t)g->node_count, sizeof(Node *)), NULL};
  r.earlier = r.latest + g->node_count;
  bool changed_flow = false;
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      if (node_is(node, IR_CHECKS) || node->op == IR_BRANCH) changed_flow |= visit(&r, node);
    }
  pool_release(g->pool, r.latest);
  if (changed_flow) tidy_graph(g);
}
