// Finds whether a trace changes each value by a fixed amount, its stride, each time it is taken.
// Then what its tests compare has strides too, which says when the first of them comes out
// differently.
//
// All sums wrap round, so each question is about a value's low `size` bytes.
#include "vm/optimizer/loops/trace.h"

enum { MOST_EFFORT = 4000 };

typedef struct {
  const Trace *trace;
  Graph *g;
  Period *period;
  uint64_t overwritten; // of the tracked values, those that don't depend on what they were
  uint64_t read;        // and those whose start matters
  int effort;
} Analysis;

static int index_of(const Trace *trace, const Node *start) {
  for (int i = 0; i < (int)trace->count; i++)
    if (trace->state[i].start == start) return i;
  return -1;
}

static bool is_zero(Graph *g, Node *node, unsigned size) {
  return node && is_number(low_bytes(g, node, size), 0);
}

// The input that has the same low bytes, or NULL.
static Node *narrowed(const Node *node, unsigned size) {
  bool converts = node->op == IR_EXTEND || node->op == IR_MERGE;
  return converts && size <= type_size(node->from) ? node->in[node->op == IR_MERGE] : NULL;
}

static bool is_ring_operation(const Node *node) {
  return node->op >= IR_ADD && node->op <= IR_MUL && !is_real(node);
}

// NOLINTBEGIN(misc-no-recursion): `effort` bounds it

static Node *stride_of(Analysis *a, Node *node, unsigned size);

static bool is_steady(Analysis *a, Node *node, unsigned size) {
  return is_zero(a->g, stride_of(a, node, size), size);
}

// Returns NULL if it has none, as far as is known yet.
static Node *stride_of(Analysis *a, Node *node, unsigned size) {
  Graph *g = a->g;
  if (node->block != a->trace->scratch) return integer(g, 0);
  int index = index_of(a->trace, node);
  if (index >= 0) a->read |= BIT(index);
  // Bytes beyond a value's size may be anything, so no stride is wrong for them.
  if (index >= 0) return a->period->strides[index];
  if (--a->effort < 0 || node->op == IR_LOAD) return NULL;
  if (narrowed(node, size)) return stride_of(a, narrowed(node, size), size);
  if (!is_ring_operation(node)) {
    for (unsigned i = 0; i < COUNT_OF(node->in) && node->in[i]; i++)
      if (!is_steady(a, node->in[i], node->op == IR_EXTEND ? type_size(node->from) : 8))
        return NULL;
    return integer(g, 0);
  }
  Node *left = stride_of(a, node->in[0], size);
  Node *right = left ? stride_of(a, node->in[1], size) : NULL;
  if (!right) return NULL;
  if (node->op != IR_MUL) return emit_binary(g, node->op, left, right);
  if (is_zero(g, right, size)) return emit_binary(g, IR_MUL, left, node->in[1]);
  return is_zero(g, left, size) ? emit_binary(g, IR_MUL, right, node->in[0]) : NULL;
}

// A value as a constant plus multiples of others.
typedef struct {
  Node *terms[MOST_TRACKED];
  uint64_t factors[MOST_TRACKED];
  size_t count;
  uint64_t constant;
} Sum;

static bool add_terms(Analysis *a, Sum *sum, Node *node, uint64_t factor, unsigned size) {
  int index = index_of(a->trace, node);
  if (index >= 0 && (a->overwritten >> index & 1) && is_constant(a->trace->state[index].value)) {
    a->read |= BIT(index);
    node = a->trace->state[index].value;
  }
  if (is_constant(node)) {
    sum->constant += factor * (uint64_t)node->number;
    return true;
  }
  if (--a->effort < 0) return false;
  if (narrowed(node, size)) return add_terms(a, sum, narrowed(node, size), factor, size);
  if (is_ring_operation(node) && node->op != IR_MUL)
    return add_terms(a, sum, node->in[0], factor, size) &&
           add_terms(a, sum, node->in[1], node->op == IR_ADD ? factor : -factor, size);
  if (is_ring_operation(node) && is_constant(node->in[1]))
    return add_terms(a, sum, node->in[0], factor * (uint64_t)node->in[1]->number, size);
  size_t i = 0;
  while (i < sum->count && sum->terms[i] != node) i++;
  if (i == MOST_TRACKED) return false;
  if (i == sum->count) sum->factors[sum->count++] = 0;
  sum->terms[i] = node;
  sum->factors[i] += factor;
  return true;
}

// NOLINTEND(misc-no-recursion)

// `left` less `right`, with all that cancels gone. Returns NULL if that is too much work.
static Node *difference(Analysis *a, Node *left, Node *right, unsigned size) {
  Graph *g = a->g;
  Sum sum;
  sum.constant = sum.count = 0;
  if (!add_terms(a, &sum, left, 1, size) || !add_terms(a, &sum, right, UINT64_MAX, size))
    return NULL;
  Node *result = integer(g, 0);
  for (size_t i = 0; i < sum.count; i++) {
    Node *factor = integer(g, (int64_t)wrap_integer(sum.factors[i], signed_type(size)));
    result = emit_binary(g, IR_ADD, result, emit_binary(g, IR_MUL, sum.terms[i], factor));
  }
  return emit_offset(g, result, (int64_t)wrap_integer(sum.constant, signed_type(size)));
}

// ---- Values ----

static bool find_stride(Analysis *a, size_t index) {
  Graph *g = a->g;
  const Tracked *tracked = &a->trace->state[index];
  unsigned size = tracked->cell.size;
  Node **stride = &a->period->strides[index];
  a->period->bases[index] = tracked->start;
  if (tracked->value == tracked->start) return (*stride = integer(g, 0));
  Node *change =
      is_real(tracked->start) ? NULL : difference(a, tracked->value, tracked->start, size);
  uint64_t was_read = a->read;
  if (change && is_steady(a, change, size)) return (*stride = change);
  a->read = was_read;
  Node *value = change ? difference(a, tracked->value, integer(g, 0), size) : NULL;
  if (!value || !(*stride = stride_of(a, value, size))) return false;
  a->overwritten |= BIT(index);
  a->period->bases[index] = emit_binary(g, IR_SUB, value, *stride);
  return true;
}

static bool find_strides(Analysis *a) {
  size_t missing = a->trace->count;
  for (size_t before = SIZE_MAX; missing != before && missing > 0;) {
    before = missing;
    for (size_t i = 0; i < a->trace->count; i++)
      if (!a->period->strides[i]) missing -= find_stride(a, i);
  }
  return missing == 0;
}

// What is overwritten has its stride from the start only if it is as an earlier pass would leave
// it.
static bool require_bases(Analysis *a) {
  for (uint64_t left = a->overwritten & a->read; left;) {
    unsigned i = take_bit(&left);
    const Tracked *tracked = &a->trace->state[i];
    if (!add_condition(a->g, &a->period->conditions,
                       (Comparison){TEST_EQUAL, unsigned_type(tracked->cell.size), tracked->start,
                                    a->period->bases[i]}))
      return false;
  }
  return true;
}

// ---- Tests ----

// For a stride that is no constant this is a guess, and a wrong one only makes the limit small.
static bool goes_down(const Node *stride) {
  while (is_offset(stride)) stride = stride->in[0];
  if (stride->op == IR_MUL && is_constant(stride->in[1])) stride = stride->in[1];
  return is_constant(stride) ? stride->number < 0 : stride->op == IR_SUB;
}

// How many values there are from one to another at `distance`, in strides.
static Node *count_values(Graph *g, Node *distance, Node *stride, Type type) {
  Node *size = emit_extend(g, goes_down(stride) ? emit_negation(g, stride) : stride, type);
  Node *divisor =
      emit_select(g, (Comparison){TEST_EQUAL, type, size, integer(g, 0)}, integer(g, 1), size);
  Node quotient = {IR_DIV, type == TYPE_U64 ? type : TYPE_U32,
                   .in = {emit_extend(g, distance, type), divisor}};
  return emit_offset(g, is_number(divisor, 1) ? distance : emit_node(g, quotient), 1);
}

// How far the moving side of an order can go before the test fails, or the side wraps round.
static Node *leeway_of_order(Graph *g, Comparison c, bool moves_left_side, bool is_down) {
  bool is_lower = moves_left_side == (c.test == TEST_LESS);
  Node *lower = c.test == TEST_LESS ? c.a : c.b;
  Node *upper = c.test == TEST_LESS ? c.b : c.a;
  if (is_lower != is_down)
    return emit_offset(g, emit_binary(g, IR_SUB, upper, lower), -(c.test == TEST_LESS));
  Node *height = emit_offset(g, is_lower ? lower : upper,
                             type_is_signed(c.type) ? interval_of_type(c.type).min : 0);
  return is_down ? height : emit_offset(g, emit_negation(g, height), -1);
}

static bool add_limit(Analysis *a, Node *limit, Type type) {
  Period *period = a->period;
  if (period->limit_count == MOST_LIMITS) return false;
  for (size_t i = 0; period->type < type && i < period->limit_count; i++)
    period->limits[i] = emit_extend(a->g, period->limits[i], period->type);
  period->type = MAX(period->type, type);
  period->limits[period->limit_count++] =
      type < period->type ? emit_extend(a->g, limit, type) : limit;
  return true;
}

static bool limit_by_test(Analysis *a, Comparison c) {
  Graph *g = a->g;
  unsigned size = type_size(c.type);
  Type type = unsigned_type(size);
  Node *left = stride_of(a, c.a, size);
  Node *right = left ? stride_of(a, c.b, size) : NULL;
  if (!right) return false;
  bool moves[2] = {!is_zero(g, left, size), !is_zero(g, right, size)};
  if (!moves[0] && !moves[1]) return add_condition(g, &a->period->conditions, c);
  if (type_is_float(c.type) || (c.test >= TEST_LESS && moves[0] && moves[1])) return false;
  Node *stride = c.test < TEST_LESS ? difference(a, left, right, size)
                                    : difference(a, moves[0] ? left : right, integer(g, 0), size);
  if (!stride) return false;
  if (is_number(stride, 0)) return add_condition(g, &a->period->conditions, c);
  if (c.test == TEST_EQUAL) return false;

  Node *gap = emit_binary(g, IR_SUB, c.a, c.b);
  if (c.test == TEST_UNEQUAL && is_constant(stride) && stride->number % 2 != 0) {
    uint64_t factor = -inverse_of_odd((uint64_t)stride->number);
    return add_limit(a, emit_binary(g, IR_MUL, gap, integer(g, (int64_t)factor)), type);
  }
  Node *leeway = c.test == TEST_UNEQUAL
                     ? emit_offset(g, goes_down(stride) ? gap : emit_negation(g, gap), -1)
                     : leeway_of_order(g, c, moves[0], goes_down(stride));
  return add_condition(g, &a->period->conditions, c) &&
         add_limit(a, count_values(g, leeway, stride, type), type);
}

// ---- Searches and transfers ----

static bool is_tracked(const Trace *trace, uint64_t aliases) {
  for (const Tracked *other = trace->state; other < trace->state + trace->count; other++)
    if (other->cell.aliases & aliases) return true;
  return false;
}

static bool is_moving_load(const Trace *trace, const Node *node) {
  return node->op == IR_LOAD && node->block == trace->scratch && index_of(trace, node) < 0;
}

static bool search_by_test(Analysis *a, Comparison c) {
  const Trace *trace = a->trace;
  unsigned size = type_size(c.type);
  Node *load = is_moving_load(trace, c.a) ? c.a : c.b;
  Node *wanted = load == c.a ? c.b : c.a;
  if (c.test != TEST_UNEQUAL || type_is_float(c.type) || !is_moving_load(trace, load) ||
      type_size(load->type) != size || a->period->search.load || trace->transfer.store ||
      !find_condition(&trace->lasting, c) || is_tracked(trace, load->aliases) ||
      !is_steady(a, wanted, size))
    return false;
  const Node *stride = stride_of(a, load->in[0], sizeof(uint64_t));
  if (!is_constant(stride) || !is_modest(stride->number) || llabs(stride->number) < size ||
      llabs(stride->number) > INT32_MAX)
    return false;
  a->period->search =
      (Search){load, emit_extend(a->g, wanted, unsigned_type(size)), (int32_t)stride->number};
  return true;
}

static bool measure_transfer(Analysis *a) {
  const Trace *trace = a->trace;
  const Transfer *t = &trace->transfer;
  unsigned size = type_size(t->store->type);
  if (is_tracked(trace, t->aliases)) return false;
  Node *stride = a->period->transfer_stride = stride_of(a, t->address, sizeof(uint64_t));
  if (!stride) return false;
  if (!t->is_copy) return is_steady(a, t->value, size);
  return is_dense(stride, t->store) && type_size(t->value->type) == size &&
         stride_of(a, t->value->in[0], sizeof(uint64_t)) == stride;
}

bool find_period(const Trace *trace, Period *period) {
  *period = (Period){.type = TYPE_U8};
  Analysis a = {trace, trace->g, period, .effort = MOST_EFFORT};
  if (!find_strides(&a) || !is_steady(&a, trace->steps, sizeof(uint64_t))) return false;
  for (size_t i = 0; i < trace->tests.count; i++)
    if (!search_by_test(&a, trace->tests.items[i]) && !limit_by_test(&a, trace->tests.items[i]))
      return false;
  if (trace->transfer.store && !measure_transfer(&a)) return false;
  // With no limit the loop is endless, and there is no hurry.
  return period->limit_count > 0 && require_bases(&a);
}

void repeat_trace(Trace *trace, const Period *period, Node *count) {
  Graph *g = trace->g;
  for (size_t i = 0; i < trace->count; i++) {
    Tracked *tracked = &trace->state[i];
    if (tracked->value == tracked->start) continue;
    Node *change = emit_binary(g, IR_MUL, count, period->strides[i]);
    tracked->value =
        low_bytes(g, emit_binary(g, IR_ADD, period->bases[i], change), tracked->cell.size);
  }
  trace->steps = emit_binary(g, IR_MUL, count, trace->steps);
  trace->tests = period->conditions;
}
