#include "vm/optimizer/loops/induction.h"

// In nodes that are looked at: for all questions about one loop, and for one side of a sum.
enum { MOST_EFFORT = 4000, EFFORT_PER_SUM = 100 };

void open_induction(Induction *induction, Graph *g, const Loop *loop) {
  induction->g = g;
  induction->loop = loop;
  induction->scratch = g->block = graph_alloc(g, 1, sizeof(BasicBlock));
  induction->count = induction->extension_count = 0;
  induction->sees_through_extensions = false;
  g->cursor = NULL;
}

void renew_effort(Induction *induction) {
  induction->effort = MOST_EFFORT;
}

int carried_index(const Induction *induction, const Node *start) {
  for (int i = 0; i < (int)induction->count; i++)
    if (induction->carried[i].start == start) return i;
  return -1;
}

static bool is_inside(const Induction *induction, const Node *node) {
  return node->block == induction->scratch || loop_contains(induction->loop, node->block);
}

static bool is_zero(Graph *g, Node *node, unsigned size) {
  return node && is_number(low_bytes(g, node, size), 0);
}

// ---- Strides ----

// NOLINTBEGIN(misc-no-recursion): `effort` bounds it

bool is_steady(Induction *induction, Node *node, unsigned size) {
  return is_zero(induction->g, stride_of(induction, node, size), size);
}

static Node *stride_of_extension(Induction *induction, Node *node) {
  unsigned size = type_size(node->from);
  Node *stride = stride_of(induction, node->in[0], size);
  if (stride) stride = low_bytes(induction->g, stride, size);
  if (is_number(stride, 0)) return stride;
  if (!is_constant(stride) || !induction->sees_through_extensions) return NULL;
  for (size_t i = 0; i < induction->extension_count; i++)
    if (induction->extensions[i] == node) return stride;
  if (induction->extension_count == MOST_EXTENSIONS) return NULL;
  induction->extensions[induction->extension_count++] = node;
  return stride;
}

Node *stride_of(Induction *induction, Node *node, unsigned size) {
  Graph *g = induction->g;
  if (!is_inside(induction, node)) return integer(g, 0);
  int index = carried_index(induction, node);
  if (index >= 0) induction->read |= BIT(index);
  // Bytes beyond a value's size may be anything, so no stride is wrong for them.
  if (index >= 0) return induction->carried[index].stride;
  if (--induction->effort < 0 || !node_is(node, IR_PURE)) return NULL;
  if (narrowed(node, size)) return stride_of(induction, narrowed(node, size), size);
  if (node->op == IR_EXTEND) return stride_of_extension(induction, node);
  if (!is_polynomial(node)) {
    for (unsigned i = 0; i < COUNT_OF(node->in) && node->in[i]; i++)
      if (!is_steady(induction, node->in[i], 8)) return NULL;
    return integer(g, 0);
  }
  Node *left = stride_of(induction, node->in[0], size);
  Node *right = left ? stride_of(induction, node->in[1], size) : NULL;
  if (!right) return NULL;
  if (node->op != IR_MUL) return emit_binary(g, node->op, left, right);
  if (is_zero(g, right, size)) return emit_binary(g, IR_MUL, left, node->in[1]);
  return is_zero(g, left, size) ? emit_binary(g, IR_MUL, right, node->in[0]) : NULL;
}

Node *value_at(Induction *induction, Node *node, Node *const state[]) {
  if (!is_inside(induction, node)) return node;
  int index = carried_index(induction, node);
  if (index >= 0) return state ? state[index] : resolve(node->incoming.items[0]);
  if (--induction->effort < 0 || !node_is(node, IR_PURE) ||
      (node->guard && is_inside(induction, node->guard)))
    return NULL;
  Node model = *node;
  for (unsigned i = 0; i < COUNT_OF(node->in) && node->in[i]; i++)
    if (!(model.in[i] = value_at(induction, node->in[i], state))) return NULL;
  return emit_node(induction->g, model);
}

Node *take_from_scratch(const Induction *induction, Node *node) {
  if (!node || node->block != induction->scratch) return node;
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) take_from_scratch(induction, node->in[i]);
  move_to_cursor(induction->g, node);
  return node;
}

// NOLINTEND(misc-no-recursion)

Node *first_value(Induction *induction, Node *node) {
  return value_at(induction, node, NULL);
}

Node *difference(Induction *induction, Node *left, Node *right, unsigned size) {
  Sum sum;
  if (!find_sum(&sum, left, UINT64_MAX, right, size, EFFORT_PER_SUM)) return NULL;
  for (unsigned i = 0; i < sum.count; i++) {
    int index = carried_index(induction, sum.terms[i]);
    if (index < 0 || !(induction->overwritten & BIT(index)) ||
        !is_constant(induction->carried[index].next))
      continue;
    induction->read |= BIT(index);
    sum.terms[i] = induction->carried[index].next;
  }
  return emit_terms(induction->g, &sum);
}

static bool find_stride(Induction *induction, size_t index) {
  Graph *g = induction->g;
  Carried *carried = &induction->carried[index];
  unsigned size = carried->size;
  carried->base = carried->start;
  if (carried->next == carried->start) return (carried->stride = integer(g, 0));
  if (is_real(carried->start)) return false;
  induction->read = 0;
  Node *change = difference(induction, carried->next, carried->start, size);
  if (change && is_steady(induction, change, size)) return (carried->stride = change);
  induction->read = 0;
  Node *value = difference(induction, carried->next, integer(g, 0), size);
  if (!value || !(carried->stride = stride_of(induction, value, size))) return false;
  induction->overwritten |= BIT(index);
  carried->base = emit_binary(g, IR_SUB, value, carried->stride);
  return true;
}

bool find_strides(Induction *induction) {
  size_t missing = induction->count;
  uint64_t read = 0;
  renew_effort(induction);
  induction->overwritten = induction->irregular = 0;
  for (size_t i = 0; i < induction->count; i++) induction->carried[i].stride = NULL;
  for (size_t before = SIZE_MAX; missing != before && missing > 0;) {
    before = missing;
    for (size_t i = 0; i < induction->count; i++) {
      induction->read = 0;
      if (induction->carried[i].stride || !find_stride(induction, i)) continue;
      if ((induction->read & induction->irregular) || (induction->overwritten & BIT(i)))
        induction->irregular |= BIT(i);
      read |= induction->read;
      missing--;
    }
  }
  induction->read = read;
  return missing == 0;
}

bool analyze_loop(Induction *induction, Graph *g, const Loop *loop, bool whole_words) {
  bool has_all = true;
  open_induction(induction, g, loop);
  EACH_PHI(phi, loop->header) {
    has_all &= induction->count < MOST_CARRIED && !phi->is_head;
    if (induction->count < MOST_CARRIED && !phi->is_head)
      induction->carried[induction->count++] = (Carried){
          phi, resolve(phi->incoming.items[1]), .size = whole_words ? sizeof(uint64_t) : phi->size};
  }
  return find_strides(induction) && has_all;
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

bool find_duration(Induction *induction, Comparison c, Duration *duration) {
  Graph *g = induction->g;
  unsigned size = type_size(c.type);
  *duration = (Duration){.type = unsigned_type(size), .needs_test = true};
  Node *left = stride_of(induction, c.a, size);
  Node *right = left ? stride_of(induction, c.b, size) : NULL;
  if (!right) return false;
  bool moves[2] = {!is_zero(g, left, size), !is_zero(g, right, size)};
  if (!moves[0] && !moves[1]) return true;
  if (type_is_float(c.type) || (is_order(c.test) && moves[0] && moves[1])) return false;
  Node *stride = is_order(c.test)
                     ? difference(induction, moves[0] ? left : right, integer(g, 0), size)
                     : difference(induction, left, right, size);
  if (!stride || is_number(stride, 0)) return stride;
  if (c.test == TEST_EQUAL) return false;

  Node *gap = emit_binary(g, IR_SUB, c.a, c.b);
  if (c.test == TEST_UNEQUAL && is_constant(stride) && stride->number % 2 != 0) {
    Node *factor = integer(g, (int64_t)odd_steps_to_zero((uint64_t)stride->number));
    *duration = (Duration){emit_binary(g, IR_MUL, gap, factor), duration->type, .is_exact = true};
    return true;
  }
  Node *leeway = c.test == TEST_UNEQUAL
                     ? emit_offset(g, goes_down(stride) ? gap : emit_negation(g, gap), -1)
                     : leeway_of_order(g, c, moves[0], goes_down(stride));
  duration->count = count_values(g, leeway, stride, duration->type);
  duration->is_exact = c.test == TEST_LESS && is_number(stride, moves[0] ? 1 : -1);
  return true;
}

Node *count_iterations(Induction *induction, Comparison c, bool must_be_exact) {
  Graph *g = induction->g;
  Duration duration;
  induction->read = 0;
  if (!find_duration(induction, c, &duration) || !duration.count ||
      (induction->read & induction->irregular) || (must_be_exact && !duration.is_exact))
    return NULL;
  Node *count = emit_extend(g, duration.count, duration.type);
  return first_value(induction,
                     duration.needs_test ? emit_select(g, c, count, integer(g, 0)) : count);
}

Node *iterations_until_wrap(Induction *induction, Node *extension) {
  Graph *g = induction->g;
  Node *stride = stride_of(induction, extension, sizeof(uint64_t));
  Interval range = interval_of_type(extension->from);
  if (!stride) return NULL;
  Comparison fits = {TEST_NOT_LESS, TYPE_I64, integer(g, range.max), extension};
  if (stride->number < 0)
    fits = (Comparison){TEST_NOT_LESS, TYPE_I64, extension, integer(g, range.min)};
  Node *count = count_values(g, leeway_of_order(g, fits, stride->number < 0, stride->number < 0),
                             stride, TYPE_U64);
  return first_value(induction, count);
}
