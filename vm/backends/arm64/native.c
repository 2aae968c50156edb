// What AArch64 can do in one instruction.
#include "vm/backends/native.h"

#include "vm/backends/arm64/emitter.h"
#include "vm/backends/machine_code/executable.h"

static bool takes_immediate(const Node *node, unsigned index) {
  const Node *constant = node->in[index];
  int64_t number = constant->number;
  if (is_real(constant)) return false;
  if (node_is(node, IR_TESTS) && index > 1) return number == 0 || number == 1;
  if (node_is(node, IR_TESTS))
    return (index > 0 || !is_constant(node->in[1])) &&
           fits_sum(type_size(node->from) < 8 ? (int32_t)number : number);
  switch (node->op) {
  case IR_ADD: return index == 1 && fits_sum(number);
  case IR_SUB: return index == 1 ? fits_sum(number) : number == 0;
  case IR_AND:
  case IR_OR:
  case IR_XOR: return index == 1 && fits_logic((uint64_t)number, 8);
  case IR_MUL:
    return index == 1 && (shifting_of(node).count || number == -1 ||
                          __builtin_popcountll((uint64_t)number - 1) == 1);
  case IR_SHL:
  case IR_SHR: return index == 1;
  case IR_STORE: return index == 2 && number == 0;
  case IR_MERGE:
  case IR_CALL:
  case IR_FUNCTION:
  case IR_STEPS:
  case IR_POLL:
  case IR_OUTPUT: return true;
  case IR_MOVE: return number >= -UINT16_MAX && number <= UINT16_MAX; // else a load is shorter
  default: return false;
  }
}

static bool has_immediate(const Node *node) {
  return is_constant(node->in[1]) && takes_immediate(node, 1);
}

// Its last operand may be shifted, and that of a sum may be a product.
static void fuse_operand(const Node *node) {
  bool is_sum = node->op == IR_ADD || node->op == IR_SUB;
  for (unsigned side = 2; side-- > (node->op == IR_SUB) && !has_immediate(node);) {
    Node *input = node->in[side];
    bool is_product = input->op == IR_MUL && !has_immediate(input);
    input->is_fused = (shifting_of(input).count || (is_sum && is_product)) && can_fuse(input, node);
    if (input->is_fused) return;
  }
}

static bool is_scaling(const Node *node) {
  return shifting_of(node).count && shifting_of(node).shift == SHIFT_LEFT;
}

// ---- An address has an index or an offset, but not both. ----

enum { REMEMBERED = 32, LOOK_AHEAD = 24, NEAR = 1 << 12 };

// The last sums that were made for addresses.
typedef struct {
  Node *items[REMEMBERED];
  unsigned count;
} Sums;

static Node *recall_sum(const Sums *sums, const Node *left, const Node *right) {
  for (unsigned i = 0; i < MIN(sums->count, REMEMBERED); i++)
    if (sums->items[i]->in[0] == left && sums->items[i]->in[1] == right) return sums->items[i];
  return NULL;
}

static Node *sum_before(Graph *g, Sums *sums, Node *place, Node *left, Node *right) {
  Node *sum = recall_sum(sums, left, right);
  if (!sum) {
    place_before(g, place);
    sum = insert_node(g, &(Node){IR_ADD, TYPE_U64, .in = {left, right}});
    sums->items[sums->count++ % REMEMBERED] = sum;
    left->uses++;
    right->uses++;
  }
  sum->uses++;
  return sum;
}

static bool has_neighbour(const Node *access) {
  const Node *node = access->next;
  for (unsigned i = 0; node && i < LOOK_AHEAD; i++, node = node->next)
    if (is_access(node) && node->in[0] == access->in[0] && node->in[1] == access->in[1] &&
        node->offset != access->offset)
      return true;
  return false;
}

// The offset is added to the base outside the loop. But accesses that differ only in their offsets,
// as those of an unrolled loop do, share the sum of the base and the index.
static void simplify_addresses(Graph *g, Sums *bases, const BasicBlock *block) {
  Sums sums = {.count = 0};
  EACH_NODE(node, block) {
    Node *base = node->in[0];
    Node *index = node->in[1];
    if (!is_access(node) || base->is_head) continue;
    bool can_hoist = base->block && base->block->weight < block->weight;
    bool is_near = node->offset > -NEAR && node->offset < NEAR;
    int64_t hoisted = index ? node->offset : is_near ? 0 : node->offset & -NEAR;
    if (index && (recall_sum(&sums, base, index) ||
                  (hoisted && (!can_hoist || (is_near && has_neighbour(node)))))) {
      node->in[0] = sum_before(g, &sums, node, base, index);
      node->in[1] = NULL;
      index->uses--;
      base->uses--;
    } else if (hoisted && can_hoist) {
      node->in[0] = sum_before(g, bases, end_of_work(base->block), base, integer(g, hoisted));
      node->offset -= hoisted;
      base->uses--;
    }
  }
}

// Backward, so that a user has its choice before its inputs have theirs.
static void fuse(Graph *g) {
  if (!applies(g, WITH_NATIVE_FUSING)) return;
  Sums bases = {.count = 0};
  EACH_BLOCK(block, g) simplify_addresses(g, &bases, block);
  EACH_BLOCK(block, g) {
    for (Node *node = block->last; node; node = node->previous) {
      Node *first = node->in[0];
      Node *second = node->in[1];
      if (node->is_fused || !second) continue;
      if (is_access(node)) {
        second->is_fused = is_scaling(second) && can_fuse(second, node);
      } else if (node_is(node, IR_TESTS)) {
        first->is_fused = first->op == IR_AND && !is_order(node->test) && is_number(second, 0) &&
                          type_size(node->from) >= 4 && can_fuse(first, node);
      } else if (node_is(node, IR_WRAPS) && node->op != IR_MUL && !is_real(node)) {
        fuse_operand(node);
      }
    }
  }
}

static bool has_neon(void) {
  return true;
}

const Backend *native_backend(void) {
  static const Backend backend = {INTEGER_REGISTERS,
                                  REAL_REGISTERS,
                                  BIT(HEAD),
                                  .division = DIVISION_BY_MULTIPLYING,
                                  .takes_immediate = takes_immediate,
                                  fuse,
                                  assemble_machine_code,
                                  run_machine_code,
                                  release_executable,
                                  .has_vectors = has_neon};
  return &backend;
}
