// Algebra on single nodes. The builder and the passes all make nodes through here, so a rule that
// is written once serves everywhere. Constants end up on the right, and outermost in a sum.
//
// Folding ends whatever the rules are. One looks only so far into its inputs, and the nodes that it
// makes are folded in turn only to a fixed depth. The checker reports rules that get that deep.
#include "vm/optimizer/ir/ir.h"

// How far a rule looks into a node's inputs: in levels, and in nodes of a sum.
enum { DEEPEST_LOOK = 5, WIDEST_LOOK = 12 };
// These are only there to make sure of an end: rules within rules, and rewrites of one test.
enum { DEEPEST_FOLD = 24, MOST_REWRITES = 8 };
enum { WORK_PER_FOLD = 12 }; // in the account's units

static uint64_t bits_of(const Node *constant) {
  return (uint64_t)constant->number;
}

static uint64_t mask_of(unsigned size) {
  return UINT64_MAX >> (64 - 8 * size);
}

// ---- Constants ----

static bool test_holds(IrTest test, Type type, uint64_t a, uint64_t b) {
  Value result;
  value_compute(!is_order(test) ? OP_EQ : OP_LT, type, value_from_bits(a, type),
                value_from_bits(b, type), &result);
  return (result.bits != 0) != is_negated(test);
}

static uint64_t multiply_high(uint64_t a, uint64_t b, bool is_signed) {
  uint64_t middle = (a >> 32) * (uint32_t)b + ((uint64_t)(uint32_t)a * (uint32_t)b >> 32);
  uint64_t other = (b >> 32) * (uint32_t)a + (uint32_t)middle;
  uint64_t high = (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
  return is_signed ? high - ((int64_t)a < 0 ? b : 0) - ((int64_t)b < 0 ? a : 0) : high;
}

uint64_t evaluate(IrOp op, Type type, Type from, IrTest test, const uint64_t in[4]) {
#define X(name) [IR_##name] = OP_##name,
  static const Opcode opcodes[] = {IR_ARITHMETIC(X)};
#undef X
  Value result = {0};
  switch (op) {
  case IR_MULHIGH: return multiply_high(in[0], in[1], type_is_signed(type));
  case IR_EXTEND: return wrap_integer(in[0], from);
  case IR_MERGE: return in[0] ^ ((in[0] ^ in[1]) & mask_of(type_size(from)));
  case IR_CONVERT: return value_convert(value_from_bits(in[0], from), from, type).bits;
  case IR_BITCAST: return in[0];
  case IR_SELECT: return test_holds(test, from, in[0], in[1]) ? in[2] : in[3];
  default:
    value_compute(opcodes[op], type, value_from_bits(in[0], type), value_from_bits(in[1], type),
                  &result);
    return result.bits;
  }
}

static Node *fold_constants(Graph *g, const Node *node) {
  uint64_t in[4] = {0};
  for (unsigned i = 0; i < 4 && node->in[i]; i++) {
    if (!is_constant(node->in[i])) return NULL;
    in[i] = bits_of(node->in[i]);
  }
  return typed_constant(g, evaluate(node->op, node->type, node->from, node->test, in), node->type);
}

// ---- What is known of a value ----

static const Interval anything = {INT64_MIN, INT64_MAX};

Interval interval_of_type(Type type) {
  if (type_size(type) == 8) return anything;
  int64_t count = (int64_t)BIT(8 * type_size(type));
  return type_is_signed(type) ? (Interval){-count / 2, count / 2 - 1} : (Interval){0, count - 1};
}

static Interval interval_of_sum(IrOp op, Interval x, Interval y) {
  if (!is_modest(x.min) || !is_modest(x.max) || !is_modest(y.min) || !is_modest(y.max))
    return anything;
  return op == IR_ADD ? (Interval){x.min + y.min, x.max + y.max}
                      : (Interval){x.min - y.max, x.max - y.min};
}

static Interval interval_of_product(Interval x, Interval y) {
  Interval half = interval_of_type(TYPE_I32);
  if (!includes(half, x) || !includes(half, y)) return anything;
  Interval by_min = {MIN(x.min * y.min, x.max * y.min), MAX(x.min * y.min, x.max * y.min)};
  Interval by_max = {MIN(x.min * y.max, x.max * y.max), MAX(x.min * y.max, x.max * y.max)};
  return cover(by_min, by_max);
}

static Interval interval_of_division(const Node *node, Interval x, Interval y) {
  if (type_size(node->type) < 8 || y.min <= 0) return anything;
  if (node->op == IR_DIV) return x.min >= 0 ? (Interval){0, x.max / y.min} : anything;
  return (Interval){x.min < 0 && type_is_signed(node->type) ? 1 - y.max : 0, y.max - 1};
}

static Interval interval_of_result(const Node *node, Interval x, Interval y) {
  switch (node->op) {
  case IR_EXTEND:
    return includes(interval_of_type(node->from), x) ? x : interval_of_type(node->from);
  case IR_SELECT: return cover(x, y);
  case IR_AND:
    if (x.min < 0 && y.min < 0) return anything;
    return (Interval){0, MIN(x.min < 0 ? INT64_MAX : x.max, y.min < 0 ? INT64_MAX : y.max)};
  case IR_ADD:
  case IR_SUB: return interval_of_sum(node->op, x, y);
  case IR_MUL: return interval_of_product(x, y);
  case IR_SHR:
    if (y.min != y.max || y.min <= 0 || y.min > 63) break;
    if (x.min >= 0 || type_is_signed(node->type)) return (Interval){x.min >> y.min, x.max >> y.min};
    return (Interval){0, (int64_t)(UINT64_MAX >> y.min)};
  case IR_DIV:
  case IR_MOD: return interval_of_division(node, x, y);
  default: break;
  }
  return anything;
}

// NOLINTNEXTLINE(misc-no-recursion): to a small, fixed depth
static Interval find_interval(const Node *node, unsigned depth) {
  if (is_constant(node)) return (Interval){node->number, node->number};
  if (node->op == IR_GET) return interval_of_type(TYPE_U8);
  if (!node_is(node, IR_PURE) || is_real(node) || depth == 0) return anything;
  Interval x = find_interval(node->in[node->op == IR_SELECT ? 2 : 0], depth - 1);
  const Node *second = node->in[node->op == IR_SELECT ? 3 : 1];
  Interval y = second ? find_interval(second, depth - 1) : anything;
  return interval_of_result(node, x, y);
}

Interval interval_of(const Node *node) {
  return find_interval(node, DEEPEST_LOOK);
}

static Node *find_low_bytes(Graph *g, Node *node, unsigned size, unsigned depth);

// What a sum of products comes to if a test for equality holds, as far as that takes no new node.
// NOLINTNEXTLINE(misc-no-recursion): to a small, fixed depth
static const Node *value_if(Graph *g, const Node *node, const Node *test, unsigned depth) {
  if (is_number(test->in[1], 0)
          ? node == test->in[0]
          : node->op == IR_SUB && node->in[0] == test->in[0] && node->in[1] == test->in[1])
    return integer(g, 0);
  if (depth == 0 || !is_polynomial(node)) return node;
  const Node *a = value_if(g, node->in[0], test, depth - 1);
  const Node *b = value_if(g, node->in[1], test, depth - 1);
  if (is_number(b, 0)) return node->op == IR_MUL ? b : a;
  return is_number(a, 0) && node->op != IR_SUB ? (node->op == IR_MUL ? a : b) : node;
}

// Whether a choice by equality has a second side that is right either way, as a solved loop's is.
// NOLINTNEXTLINE(misc-no-recursion): as find_low_bytes
static bool is_needless(Graph *g, const Node *choice, unsigned size, unsigned depth) {
  if (choice->test != TEST_EQUAL || type_is_float(choice->from) || type_size(choice->from) < size)
    return false;
  const Node *sides[2];
  for (unsigned i = 0; i < 2; i++)
    sides[i] = value_if(g, find_low_bytes(g, choice->in[2 + i], size, depth), choice, DEEPEST_LOOK);
  return sides[0] == sides[1] && applies(g, WITH_NEEDLESS_SELECTS);
}

// NOLINTNEXTLINE(misc-no-recursion): to a small, fixed depth
static Node *find_low_bytes(Graph *g, Node *node, unsigned size, unsigned depth) {
  if (is_real(node) || size == 8) return node;
  if (is_constant(node)) return integer(g, (int64_t)wrap_integer(bits_of(node), signed_type(size)));
  if (depth == 0) return node;
  if (narrowed(node, size)) return find_low_bytes(g, narrowed(node, size), size, depth - 1);
  if (node->op == IR_SELECT && is_needless(g, node, size, depth - 1))
    return find_low_bytes(g, node->in[3], size, depth - 1);
  if (!node_is(node, IR_WRAPS)) return node;
  Node *a = find_low_bytes(g, node->in[0], size, depth - 1);
  Node *b = find_low_bytes(g, node->in[1], size, depth - 1);
  // A constant alone is no reason to compute the value a second way, unless that frees an input.
  bool is_same = b == node->in[1] || (is_constant(node->in[1]) && b->number != 0 &&
                                      !(node->op == IR_AND && b->number == -1));
  return a == node->in[0] && is_same ? node : emit_binary(g, node->op, a, b);
}

// NOLINTNEXTLINE(misc-no-recursion): to DEEPEST_FOLD
Node *low_bytes(Graph *g, Node *node, unsigned size) {
  return find_low_bytes(g, node, size, DEEPEST_LOOK);
}

// NOLINTBEGIN(misc-no-recursion): to DEEPEST_FOLD

// ---- Tests ----

static void swap_inputs(Node *node, unsigned first) {
  Node *other = node->in[first];
  node->in[first] = node->in[first + 1];
  node->in[first + 1] = other;
}

static void set_comparison(Node *node, Comparison c) {
  node->test = c.test;
  node->from = c.type;
  node->in[0] = c.a;
  node->in[1] = c.b;
}

// Rewrites a comparison of integers for equality. Returns whether it did.
static bool simplify_equality(Graph *g, Node *node) {
  Node *a = node->in[0];
  Node *b = node->in[1];
  Type type = node->from;
  if (a->op == IR_EXTEND && b->op == IR_EXTEND && a->from == b->from) {
    set_comparison(node, (Comparison){node->test, a->from, a->in[0], b->in[0]});
    return true;
  }
  if (!is_constant(b)) return false;
  if (a->op == IR_EXTEND && type_size(a->from) < type_size(type) &&
      wrap_integer(wrap_integer(bits_of(b), a->from) ^ bits_of(b), type) == 0) {
    set_comparison(node, (Comparison){node->test, a->from, a->in[0], b});
  } else if (is_offset(a) && a->in[0]->op == IR_EXTEND) {
    set_comparison(node,
                   (Comparison){node->test, type, a->in[0], emit_binary(g, IR_SUB, b, a->in[1])});
  } else if (b->number == 0 && (a->op == IR_SUB || a->op == IR_XOR)) {
    set_comparison(node, (Comparison){node->test, type, a->in[0], a->in[1]});
  } else if (b->number == 0 && a->op == IR_MOD && type_size(a->type) == type_size(type) &&
             is_constant(a->in[1]) && __builtin_popcountll(bits_of(a->in[1])) == 1) {
    node->in[0] = emit_binary(g, IR_AND, a->in[0], emit_offset(g, a->in[1], -1));
  } else {
    return false;
  }
  return true;
}

// A test of a choice between two constants is the test that made the choice.
static bool test_directly(Node *node) {
  const Node *choice = node->in[0];
  if (choice->op != IR_SELECT || !is_constant(node->in[1]) || !is_constant(choice->in[2]) ||
      !is_constant(choice->in[3]))
    return false;
  bool then = test_holds(node->test, node->from, bits_of(choice->in[2]), bits_of(node->in[1]));
  if (then == test_holds(node->test, node->from, bits_of(choice->in[3]), bits_of(node->in[1])))
    return false;
  set_comparison(node, comparison_of(choice));
  node->test = negated_if(!then, node->test);
  return true;
}

static int outcome_by_intervals(const Node *node) {
  Interval x = interval_of(node->in[0]);
  Interval y = interval_of(node->in[1]);
  Interval exact = interval_of_type(node->from);
  if (is_order(node->test) && !type_is_signed(node->from)) exact.min = 0;
  if (!includes(exact, x) || !includes(exact, y)) return -1;
  if (!is_order(node->test)) return x.max < y.min || y.max < x.min ? is_negated(node->test) : -1;
  if (x.max < y.min) return !is_negated(node->test);
  return x.min >= y.max ? is_negated(node->test) : -1;
}

static int outcome_of_within(Node *node) {
  Interval *range = &node->range;
  for (int rewrites = 0; rewrites < MOST_REWRITES; rewrites++) {
    const Node *a = node->in[0];
    if (!is_offset(a) || !fits_int32(a->in[1]->number) || !is_modest(range->min) ||
        !is_modest(range->max))
      break;
    node->in[0] = a->in[0];
    range->min -= a->in[1]->number;
    range->max -= a->in[1]->number;
  }
  if (is_constant(node->in[1])) {
    range->max += node->in[1]->number;
    node->in[1] = NULL;
  }
  // A size is never negative.
  if (includes(*range, interval_of(node->in[0]))) return 1;
  return !node->in[1] && range->max < range->min ? 0 : -1;
}

int known_outcome(Graph *g, Node *node) {
  if (node->op == IR_WITHIN) return outcome_of_within(node);
  int rewrites = 0;
  do {
    if (!is_order(node->test) && is_constant(node->in[0])) swap_inputs(node, 0);
    if (type_is_float(node->from)) continue;
    if (!is_order(node->test)) node->from = unsigned_type(type_size(node->from));
    for (unsigned i = 0; i < 2; i++) node->in[i] = low_bytes(g, node->in[i], type_size(node->from));
  } while (rewrites++ < MOST_REWRITES &&
           (test_directly(node) ||
            (!is_order(node->test) && !type_is_float(node->from) && simplify_equality(g, node))));
  if (is_constant(node->in[0]) && is_constant(node->in[1]))
    return test_holds(node->test, node->from, bits_of(node->in[0]), bits_of(node->in[1]));
  if (type_is_float(node->from)) return -1;
  if (node->in[0] == node->in[1]) return test_holds(node->test, node->from, 0, 0);
  return outcome_by_intervals(node);
}

static Node *fold_select(Graph *g, Node *node) {
  int outcome = known_outcome(g, node);
  if (outcome >= 0) return node->in[outcome ? 2 : 3];
  if (is_negated(node->test)) {
    node->test = negated_if(true, node->test);
    swap_inputs(node, 2);
  }
  return node->in[2] == node->in[3] ? node->in[2] : NULL;
}

// ---- Integers ----

static bool is_negation(const Node *node) {
  return node->op == IR_MUL && is_number(node->in[1], -1);
}

// Returns the sum if all of its terms cancel, or all but one plain value.
static Node *cancel_terms(Graph *g, IrOp op, Node *a, Node *b) {
  Sum sum;
  bool cancels = find_sum(&sum, a, op == IR_ADD ? 1 : UINT64_MAX, b, 8, WIDEST_LOOK) &&
                 (sum.count == 0 || (sum.count == 1 && sum.factors[0] == 1));
  return cancels && applies(g, WITH_TERM_CANCELLING) ? emit_terms(g, &sum) : NULL;
}

static Node *fold_sum(Graph *g, IrOp op, Node *a, Node *b) {
  if (op == IR_SUB && is_constant(b)) return emit_binary(g, IR_ADD, a, emit_negation(g, b));
  if (op == IR_SUB && is_constant(a)) return emit_binary(g, IR_ADD, emit_negation(g, b), a);
  if (is_number(b, 0)) return a;
  if (is_constant(b))
    return is_offset(a) ? emit_binary(g, IR_ADD, a->in[0], emit_binary(g, IR_ADD, a->in[1], b))
                        : NULL;
  Node *rest = cancel_terms(g, op, a, b);
  if (rest) return rest;
  if (is_negation(b)) return emit_binary(g, op == IR_ADD ? IR_SUB : IR_ADD, a, b->in[0]);
  // These cancel whole terms, which `cancel_terms` has taken apart.
  if (op == IR_SUB)
    return a->op == IR_ADD && (a->in[0] == b || a->in[1] == b) ? a->in[a->in[0] == b] : NULL;
  if (is_negation(a)) return emit_binary(g, IR_SUB, b, a->in[0]);
  if (a->op == IR_SUB && a->in[1] == b) return a->in[0];
  return b->op == IR_SUB && b->in[1] == a ? b->in[0] : NULL;
}

static Node *fold_product(Graph *g, Node *a, Node *b) {
  if (!is_constant(b)) return NULL;
  if (b->number == 0 || b->number == 1) return b->number ? a : b;
  if ((a->op != IR_MUL && a->op != IR_ADD) || !is_constant(a->in[1])) return NULL;
  Node *constants = emit_binary(g, IR_MUL, a->in[1], b);
  if (!fits_int32(constants->number)) return NULL;
  return emit_binary(g, a->op, a->op == IR_MUL ? a->in[0] : emit_binary(g, IR_MUL, a->in[0], b),
                     constants);
}

// How many low bits are sure to be 0.
static int low_zeros(const Node *node) {
  uint64_t bits = BIT(63) | (is_offset(node) ? bits_of(node->in[1]) : 0);
  if (is_offset(node)) node = node->in[0];
  bits |= node->op == IR_MUL && is_constant(node->in[1]) ? bits_of(node->in[1]) : 1;
  return __builtin_ctzll(bits);
}

static Node *fold_bitwise(Graph *g, IrOp op, Node *a, Node *b) {
  if (a == b) return op == IR_XOR ? integer(g, 0) : a;
  if (!is_constant(b)) return NULL;
  if (b->number == 0) return op == IR_AND ? b : a;
  if (op == IR_AND && bits_of(b) >> low_zeros(a) == 0) return integer(g, 0);
  if (b->number == -1 && op != IR_XOR) return op == IR_AND ? a : b;
  if (a->op == op && is_constant(a->in[1]))
    return emit_binary(g, op, a->in[0], emit_binary(g, op, a->in[1], b));
  bool keeps_low_bits = op == IR_AND && b->number > 0 && (bits_of(b) & (bits_of(b) + 1)) == 0;
  return keeps_low_bits && includes((Interval){0, b->number}, interval_of(a)) ? a : NULL;
}

static Node *fold_division(Graph *g, Node *node) {
  unsigned size = type_size(node->type);
  Node *a = node->in[0] = low_bytes(g, node->in[0], size);
  Node *b = node->in[1];
  if (!is_constant(b)) return NULL;
  uint64_t divisor = wrap_integer(bits_of(b), node->type);
  node->in[1] = integer(g, (int64_t)divisor);
  if (divisor == 1) return node->op == IR_DIV ? a : integer(g, 0);
  if (divisor == UINT64_MAX && type_is_signed(node->type))
    return node->op == IR_DIV ? emit_negation(g, a) : integer(g, 0);
  if (__builtin_popcountll(divisor) != 1) return NULL;
  Interval natural = {0, interval_of_type(node->type).max};
  if (type_is_signed(node->type) && !includes(natural, interval_of(a))) return NULL;
  if (node->op == IR_MOD) return emit_binary(g, IR_AND, a, integer(g, (int64_t)(divisor - 1)));
  return emit_binary(g, IR_SHR, emit_extend(g, a, node->type),
                     integer(g, __builtin_ctzll(divisor)));
}

static Node *fold_shift(Graph *g, Node *node) {
  if (!is_constant(node->in[1])) return NULL;
  unsigned count = bits_of(node->in[1]) % 64;
  node->in[1] = integer(g, count);
  if (count == 0) return node->in[0];
  return node->op == IR_SHL ? emit_binary(g, IR_MUL, node->in[0], integer(g, (int64_t)BIT(count)))
                            : NULL;
}

static Node *fold_extension(Graph *g, Node *node) {
  unsigned size = type_size(node->from);
  if (includes(interval_of_type(node->from), interval_of(node->in[0]))) return node->in[0];
  node->in[0] = low_bytes(g, node->in[0], size);
  return includes(interval_of_type(node->from), interval_of(node->in[0])) ? node->in[0] : NULL;
}

static Node *fold_merge(Graph *g, Node *node) {
  unsigned size = type_size(node->from);
  Node *wide = node->in[0];
  node->in[1] = low_bytes(g, node->in[1], size);
  if (wide->op == IR_MERGE && type_size(wide->from) <= size) wide = node->in[0] = wide->in[0];
  if (includes(interval_of_type(unsigned_type(size)), interval_of(wide)))
    return emit_extend(g, node->in[1], unsigned_type(size));
  return wide == node->in[1] ? wide : NULL;
}

static Node *fold_integer(Graph *g, Node *node) {
  if (node_is(node, IR_COMMUTES) && is_constant(node->in[0])) swap_inputs(node, 0);
  switch (node->op) {
  case IR_ADD:
  case IR_SUB: return fold_sum(g, node->op, node->in[0], node->in[1]);
  case IR_MUL: return fold_product(g, node->in[0], node->in[1]);
  case IR_DIV:
  case IR_MOD: return fold_division(g, node);
  case IR_AND:
  case IR_OR:
  case IR_XOR: return fold_bitwise(g, node->op, node->in[0], node->in[1]);
  case IR_SHL:
  case IR_SHR: return fold_shift(g, node);
  case IR_EXTEND: return fold_extension(g, node);
  case IR_MERGE: return fold_merge(g, node);
  default: return NULL;
  }
}

// ---- The rest ----

// Dividing by a power of two is multiplying by another.
static void fold_real_division(Graph *g, Node *node) {
  if (!is_constant(node->in[1])) return;
  double divisor =
      (double)value_to_real(value_from_bits(bits_of(node->in[1]), node->type), node->type);
  if (!(divisor >= 2 && divisor <= 0x1p62) || (Value){.f64 = divisor}.bits << 12 != 0) return;
  node->op = IR_MUL;
  node->in[1] = typed_constant(
      g, value_convert((Value){.f64 = 1 / divisor}, TYPE_F64, node->type).bits, node->type);
}

// A bitcast goes between the two kinds of register, so a double is a float by way of an integer.
static Node *source_of_bits(Graph *g, Node *value, Type type) {
  if (value->op == IR_BITCAST && is_real(value) && value->type != type) value = value->in[0];
  if (type_is_float(type)) value = low_bytes(g, value, type_size(type));
  return value->op == IR_BITCAST && value->in[0]->type == type ? value->in[0] : value;
}

static bool is_idle_bitcast(const Node *node) {
  return node->op == IR_BITCAST && kind_of(node->in[0]->type) == node->type;
}

static Node *fold_bitcast(Graph *g, Node *node) {
  node->in[0] = source_of_bits(g, node->in[0], node->type);
  return is_idle_bitcast(node) ? node->in[0] : fold_constants(g, node);
}

Node *emit_bitcast(Graph *g, Node *value, Type type) {
  value = resolve(value);
  if (is_real(value) && type_is_float(type) && value->type != type)
    value = emit_node(g, (Node){IR_BITCAST, TYPE_U64, .in = {value}});
  return emit_node(g, (Node){IR_BITCAST, kind_of(type), .in = {value}});
}

static Node *fold_field(Graph *g, const Node *node) {
  const Node *block = node->in[0];
  // A block is a constant only where its size is too.
  if (is_constant(block))
    return integer(g, (int64_t)block_field(bits_address(bits_of(block)), node->field));
  if (block->op == IR_PHI || block->fields.count == 0) return NULL;
  Node *field = resolve(block->fields.items[node->field]);
  return field->block || is_constant(field) ? field : NULL;
}

static void fold_access(Graph *g, Node *node) {
  if (node->op == IR_STORE) node->in[2] = low_bytes(g, node->in[2], type_size(node->type));
  for (unsigned i = 0; i < 2; i++) {
    Node *part = node->in[i];
    if (!part || !(is_offset(part) || (i == 1 && is_constant(part)))) continue;
    int64_t offset = (is_constant(part) ? part : part->in[1])->number;
    if (!fits_int32(offset) || !fits_int32(offset + node->offset)) continue;
    node->offset += offset;
    node->in[i] = is_constant(part) ? NULL : part->in[0];
  }
}

static Node *apply_rules(Graph *g, Node *node) {
  if (node->op == IR_SELECT) return fold_select(g, node);
  if (node->op == IR_BITCAST) return fold_bitcast(g, node);
  if (!is_real(node)) return fold_integer(g, node);
  if (node->op == IR_DIV) fold_real_division(g, node);
  return NULL;
}

Node *fold(Graph *g, Node *node) {
  if (is_access(node)) fold_access(g, node);
  if (node->op == IR_FIELD) return fold_field(g, node);
  if (!node_is(node, IR_FOLDS)) return NULL;
  Node *simpler = fold_constants(g, node);
  if (simpler) return simpler;
  pool_spend(g->pool, WORK_PER_FOLD);
  g->has_folded_too_deep |= g->fold_depth == DEEPEST_FOLD;
  if (g->fold_depth == DEEPEST_FOLD) return is_idle_bitcast(node) ? node->in[0] : NULL;
  g->fold_depth++;
  simpler = apply_rules(g, node);
  g->fold_depth--;
  return simpler;
}

Node *emit_node(Graph *g, Node model) {
  resolve_inputs(&model);
  Node *simpler = fold(g, &model);
  return simpler ? simpler : insert_node(g, &model);
}

// NOLINTEND(misc-no-recursion)
