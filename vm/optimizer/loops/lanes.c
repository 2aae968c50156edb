// From a loop's values to the steps of a kernel. A lane has the low bytes of its value, which is
// all that most operations need. The others need a value that is known to fit. Both sides of a
// branch are computed, and masks choose.
#include "vm/optimizer/loops/lanes.h"

// NOLINTBEGIN(misc-no-recursion): no deeper than the loop's nodes, which are few

static Type lane_type_of(const Lanes *l, bool is_signed) {
  return is_signed ? signed_type(l->width) : unsigned_type(l->width);
}

static uint64_t sign_bit(unsigned size) {
  return BIT(8 * size - 1);
}

int add_step(Lanes *l, LaneStep step, Node *input) {
  Kernel *kernel = &l->kernel;
  for (unsigned i = 0; i < kernel->step_count && step.op != LANE_LOAD && step.op != LANE_STORE &&
                       !is_reduction(&step);
       i++)
    if (!memcmp(&kernel->steps[i], &step, sizeof step) && l->inputs[i] == input) return (int)i;
  if (l->has_failed || kernel->step_count == MOST_LANE_STEPS) return fail(l);
  l->inputs[kernel->step_count] = input;
  l->accesses[kernel->step_count] = NULL;
  kernel->steps[kernel->step_count] = step;
  return (int)kernel->step_count++;
}

static int typed_step(Lanes *l, LaneOp op, Type type, int a, int b, int c) {
  return add_step(l, (LaneStep){(uint8_t)op, (uint8_t)type, (uint8_t)a, (uint8_t)b, (uint8_t)c},
                  NULL);
}

int combine(Lanes *l, LaneOp op, int a, int b) {
  return typed_step(l, op, lane_type_of(l, false), a, b, 0);
}

static int shift(Lanes *l, LaneOp op, int a, unsigned bits) {
  if (bits == 0) return a;
  return bits < 8 * l->width ? typed_step(l, op, lane_type_of(l, false), a, a, (int)bits)
                             : splat(l, 0);
}

static int splat_node(Lanes *l, Node *node) {
  Node *first = first_value(&l->induction, node);
  if (!first) return fail(l);
  return add_step(l, (LaneStep){LANE_SPLAT, .type = (uint8_t)lane_type_of(l, false)},
                  emit_bitcast(l->g, first, TYPE_U64));
}

int splat(Lanes *l, uint64_t bits) {
  return splat_node(l, integer(l->g, (int64_t)wrap_integer(bits, lane_type_of(l, true))));
}

int blend(Lanes *l, int mask, int then, int otherwise) {
  if (mask == EVERY_LANE || then == otherwise) return then;
  if (l->has_failed) return NO_STEP;
  if (is_number(l->inputs[otherwise], 0) && l->kernel.steps[otherwise].op == LANE_SPLAT)
    return combine(l, LANE_AND, mask, then);
  return typed_step(l, LANE_BLEND, lane_type_of(l, false), then, otherwise, mask);
}

int intersect(Lanes *l, int mask, int other) {
  return mask == EVERY_LANE    ? other
         : other == EVERY_LANE ? mask
                               : combine(l, LANE_AND, mask, other);
}

static int multiply(Lanes *l, int a, Node *factor) {
  uint64_t bits = is_constant(factor) ? (uint64_t)factor->number : 0;
  if (__builtin_popcountll(bits) == 1)
    return shift(l, LANE_SHL, a, (unsigned)__builtin_ctzll(bits));
  if (bits == UINT64_MAX) return combine(l, LANE_SUB, splat(l, 0), a);
  return l->width == 1 ? fail(l) : combine(l, LANE_MUL, a, lanes_of(l, factor));
}

// Fills the lanes' high bits with the one that `bit` has, where they are all 0.
static int spread_sign(Lanes *l, int a, uint64_t bit) {
  return combine(l, LANE_SUB, combine(l, LANE_XOR, a, splat(l, bit)), splat(l, bit));
}

// ---- Memory ----

static Node *address_of(Lanes *l, const Node *access) {
  Node *base = emit_offset(l->g, resolve(access->in[0]), access->offset);
  return access->in[1] ? emit_binary(l->g, IR_ADD, base, access->in[1]) : base;
}

static bool is_checked(const Lanes *l, const Node *access) {
  const Node *guard = resolve(access->guard);
  return !guard || !loop_contains(l->loop, guard->block) ||
         map_get(&l->limited, (MapKey){guard->id, 0});
}

int add_stream(Lanes *l, LaneOp op, const Node *access, Type type, int value) {
  Node *address = address_of(l, access);
  Node *stride = stride_of(&l->induction, address, sizeof(uint64_t));
  Node *first = first_value(&l->induction, address);
  if (!first || !is_constant(stride) || !is_checked(l, access) || type_size(type) > l->width)
    return fail(l);
  bool is_fixed = stride->number == 0 && op == LANE_LOAD;
  bool goes_down = stride->number < 0;
  if (!is_fixed) {
    if ((stride->number != type_size(type) && -(uint64_t)stride->number != type_size(type)) ||
        (l->has_direction && l->kernel.goes_down != goes_down))
      return fail(l);
    l->has_direction = true;
    l->kernel.goes_down = goes_down;
  }
  // A splat of a cell is told from others by its type.
  int step = add_step(
      l,
      (LaneStep){is_fixed ? LANE_SPLAT : (uint8_t)op, (uint8_t)type, (uint8_t)value, .b = is_fixed},
      first);
  if (step != NO_STEP) l->accesses[step] = access;
  return step;
}

void add_fill(Lanes *l, const Node *store) {
  Node *address = address_of(l, store);
  Node *stride = stride_of(&l->induction, address, sizeof(uint64_t));
  Node *first = first_value(&l->induction, address);
  if (!stride || !first || !is_checked(l, store) || mask_of_block(l, store->block) != EVERY_LANE ||
      !is_steady(&l->induction, store->in[2], type_size(store->type))) {
    fail(l);
    return;
  }
  int value = splat_node(l, store->in[2]);
  int step = add_step(l,
                      (LaneStep){LANE_FILL, (uint8_t)store->type, (uint8_t)value,
                                 .b = (uint8_t)splat_node(l, stride)},
                      first);
  if (step != NO_STEP) l->accesses[step] = store;
}

// The memo has 0 for what it doesn't know, so it holds each step's distance from this.
enum { UNKNOWN_STEP = -3 };

static int recall(const Lanes *l, MapKey key) {
  return (int)map_get(&l->memo, key) + UNKNOWN_STEP;
}

static int remember(Lanes *l, MapKey key, int step) {
  map_set(l->g->pool, &l->memo, key, (unsigned)(step - UNKNOWN_STEP));
  return step;
}

static int load_as(Lanes *l, const Node *load, Type type) {
  if (type_size(type) == l->width) type = lane_type_of(l, false);
  MapKey key = {load->id, 1 + type};
  if (recall(l, key) != UNKNOWN_STEP) return recall(l, key);
  return remember(l, key, add_stream(l, LANE_LOAD, load, type, 0));
}

// ---- Values that must be exact ----

static int extended(Lanes *l, Node *node, Type type) {
  unsigned size = type_size(type);
  if (size >= l->width || includes(interval_of_type(type), interval_of(node)))
    return lanes_of(l, node);
  if (is_steady(&l->induction, node, size)) return splat_node(l, emit_extend(l->g, node, type));
  if (node->op == IR_LOAD && type_size(node->type) == size) return load_as(l, node, type);
  int low = combine(l, LANE_AND, lanes_of(l, node), splat(l, 2 * sign_bit(size) - 1));
  return type_is_signed(type) ? spread_sign(l, low, sign_bit(size)) : low;
}

static bool fits(const Node *node, Type type) {
  Interval range = interval_of_type(type);
  if (!type_is_signed(type)) range.min = 0;
  return includes(range, interval_of(node));
}

int exact_lanes(Lanes *l, Node *node, Type type, Type *lane_type) {
  *lane_type = lane_type_of(l, type_is_signed(type) || type_size(type) < l->width);
  if (type_size(type) <= l->width) return extended(l, node, type);
  *lane_type = lane_type_of(l, fits(node, lane_type_of(l, true)));
  return fits(node, *lane_type) ? lanes_of(l, node) : fail(l);
}

// Gives the mask of the test without its negation.
static int compare(Lanes *l, Comparison c) {
  LaneOp op = is_order(c.test) ? LANE_LESS : LANE_EQUAL;
  unsigned size = type_size(c.type);
  if (type_is_float(c.type))
    return size == l->width ? typed_step(l, op, c.type, lanes_of(l, c.a), lanes_of(l, c.b), 0)
                            : fail(l);
  bool is_signed = type_is_signed(c.type) || size < l->width;
  if (size > l->width) {
    bool fits_signed = fits(c.a, lane_type_of(l, true)) && fits(c.b, lane_type_of(l, true));
    if (!fits_signed && !(fits(c.a, lane_type_of(l, false)) && fits(c.b, lane_type_of(l, false))))
      return fail(l);
    is_signed &= fits_signed;
  }
  int sides[] = {extended(l, c.a, c.type), extended(l, c.b, c.type)};
  for (int i = 0; i < 2 && !is_signed && op == LANE_LESS; i++)
    sides[i] = combine(l, LANE_XOR, sides[i], splat(l, sign_bit(l->width)));
  return combine(l, op, sides[0], sides[1]);
}

int mask_of_test(Lanes *l, Comparison c) {
  int mask = compare(l, c);
  return is_negated(c.test) ? combine(l, LANE_XOR, mask, splat(l, UINT64_MAX)) : mask;
}

static int shift_right(Lanes *l, int a, unsigned bits, bool is_signed) {
  if (is_signed) bits = MIN(bits, 8 * l->width - 1);
  int shifted = shift(l, LANE_SHR, a, bits);
  return is_signed && bits > 0 ? spread_sign(l, shifted, sign_bit(l->width) >> bits) : shifted;
}

static int lanes_of_shift(Lanes *l, Node *node) {
  Type type;
  int a = exact_lanes(l, node->in[0], node->type, &type);
  bool may_be_negative = type_is_signed(type) && interval_of(node->in[0]).min < 0;
  if (!is_constant(node->in[1]) || (may_be_negative && !type_is_signed(node->type))) return fail(l);
  return shift_right(l, a, (unsigned)node->in[1]->number % 64, may_be_negative);
}

// Only a signed division by a power of two is left as it is.
static int lanes_of_division(Lanes *l, Node *node) {
  Type type;
  uint64_t divisor = is_constant(node->in[1]) ? (uint64_t)node->in[1]->number : 0;
  int a = exact_lanes(l, node->in[0], node->type, &type);
  if (__builtin_popcountll(divisor) != 1 || divisor >= sign_bit(l->width) ||
      !type_is_signed(node->type) || !type_is_signed(type))
    return fail(l);
  int is_negative = combine(l, LANE_LESS, a, splat(l, 0));
  int biased = combine(l, LANE_ADD, a, combine(l, LANE_AND, is_negative, splat(l, divisor - 1)));
  if (node->op == IR_DIV) return shift_right(l, biased, (unsigned)__builtin_ctzll(divisor), true);
  return combine(l, LANE_SUB, a, combine(l, LANE_AND, biased, splat(l, -divisor)));
}

// ---- Control ----

// The iterations that go from one block to another, of those that don't leave the loop.
static int mask_of_edge(Lanes *l, const BasicBlock *from, const BasicBlock *to) {
  int mask = mask_of_block(l, from);
  const Edge *edges = from->successors.items;
  if (from->last->op != IR_BRANCH || !loop_contains(l->loop, edges[edges[0].block == to].block))
    return mask;
  Comparison c = comparison_of(from->last);
  c.test = negated_if(edges[0].block != to, c.test);
  return intersect(l, mask, mask_of_test(l, c));
}

int mask_of_block(Lanes *l, const BasicBlock *block) {
  if (dominates(block, l->loop->header->predecessors.items[1].block)) return EVERY_LANE;
  MapKey key = {block->id, UINT64_MAX};
  if (recall(l, key) != UNKNOWN_STEP) return recall(l, key);
  int mask = mask_of_edge(l, block->predecessors.items[0].block, block);
  for (uint32_t i = 1; i < block->predecessors.count; i++)
    mask = combine(l, LANE_OR, mask, mask_of_edge(l, block->predecessors.items[i].block, block));
  return remember(l, key, mask);
}

static int lanes_of_join(Lanes *l, const Node *phi) {
  int lanes = lanes_of(l, LAST(&phi->incoming));
  for (uint32_t i = phi->incoming.count - 1; i-- > 0;)
    lanes = blend(l, mask_of_block(l, phi->block->predecessors.items[i].block),
                  lanes_of(l, phi->incoming.items[i]), lanes);
  return lanes;
}

// ---- Any value ----

static int lanes_of_induction(Lanes *l, Node *node, Node *stride) {
  int index = add_step(l,
                       (LaneStep){LANE_INDEX, (uint8_t)lane_type_of(l, false),
                                  .a = (uint8_t)splat(l, lane_count(&l->kernel))},
                       integer(l->g, 0));
  return combine(l, LANE_ADD, multiply(l, index, stride), splat_node(l, node));
}

static int lanes_of_operation(Lanes *l, Node *node) {
  static const LaneOp ops[] = {
      [IR_ADD] = LANE_ADD, [IR_SUB] = LANE_SUB, [IR_MUL] = LANE_MUL, [IR_DIV] = LANE_DIV,
      [IR_AND] = LANE_AND, [IR_OR] = LANE_OR,   [IR_XOR] = LANE_XOR};
  Node *a = node->in[0];
  Node *b = node->in[1];
  switch (node->op) {
  case IR_LOAD: return load_as(l, node, unsigned_type(type_size(node->type)));
  case IR_PHI: return node->block == l->loop->header ? fail(l) : lanes_of_join(l, node);
  case IR_BITCAST: return lanes_of(l, a);
  case IR_EXTEND: return extended(l, a, node->from);
  case IR_SHR: return lanes_of_shift(l, node);
  case IR_MOD: return lanes_of_division(l, node);
  case IR_MERGE:
    if (type_size(node->from) >= l->width) return lanes_of(l, b);
    return combine(
        l, LANE_OR, extended(l, b, node->from),
        combine(l, LANE_AND, lanes_of(l, a), splat(l, UINT64_MAX << 8 * type_size(node->from))));
  case IR_SELECT: {
    int mask = compare(l, comparison_of(node));
    unsigned flip = is_negated(node->test);
    int then = lanes_of(l, node->in[2 + flip]);
    return blend(l, mask, then, lanes_of(l, node->in[3 - flip]));
  }
  case IR_MUL:
  case IR_DIV:
    if (!is_real(node))
      return node->op == IR_MUL ? multiply(l, lanes_of(l, a), b) : lanes_of_division(l, node);
    break;
  default:
    if (!node_is(node, IR_WRAPS)) return fail(l);
  }
  int left = lanes_of(l, a);
  return typed_step(l, ops[node->op], is_real(node) ? node->type : lane_type_of(l, false), left,
                    lanes_of(l, b), 0);
}

int lanes_of(Lanes *l, Node *node) {
  MapKey key = {node->id, 0};
  if (l->has_failed || (is_real(node) && type_size(node->type) != l->width)) return fail(l);
  if (recall(l, key) != UNKNOWN_STEP) return recall(l, key);
  Node *stride = stride_of(&l->induction, node, l->width);
  if (stride) stride = low_bytes(l->g, stride, l->width);
  int step = !stride                ? lanes_of_operation(l, node)
             : is_number(stride, 0) ? splat_node(l, node)
                                    : lanes_of_induction(l, node, stride);
  return remember(l, key, step);
}

// NOLINTEND(misc-no-recursion)
