// What x86-64 can do in one instruction.
#include "vm/backends/native.h"

#include "vm/backends/machine_code/executable.h"
#include "vm/backends/x64/emitter.h"

static bool takes_immediate(const Node *node, unsigned index) {
  const Node *constant = node->in[index];
  if (is_real(constant)) return false;
  if (node->op == IR_CALL || node->op == IR_FUNCTION) return true;
  if (!fits_int32(constant->number)) return false;
  if (node_is(node, IR_TESTS)) return index > 0 || !is_constant(node->in[1]);
  switch (node->op) {
  case IR_ADD:
  case IR_MUL:
  case IR_AND:
  case IR_OR:
  case IR_XOR: return index == 1;
  case IR_DIV:
  case IR_MOD: return index == 0;
  case IR_SUB:
  case IR_SHL:
  case IR_SHR:
  case IR_MERGE:
  case IR_STEPS:
  case IR_POLL:
  case IR_OUTPUT:
  case IR_MOVE: return true;
  default: return node->op == IR_STORE && index == 2;
  }
}

static bool is_same_cell(const Node *load, const Node *store) {
  return load->op == IR_LOAD && load->in[0] == store->in[0] && load->in[1] == store->in[1] &&
         load->offset == store->offset && type_size(load->type) == type_size(store->type);
}

static void fuse_change(const Node *store) {
  Node *change = store->in[2];
  bool is_alu = change->op == IR_SUB ||
                (node_is(change, IR_COMMUTES) && change->op != IR_MUL && change->op != IR_MULHIGH);
  if (!is_alu || is_real(change) || !can_fuse(change, store) || change->in[0]->is_fused ||
      change->in[1]->is_fused)
    return;
  for (unsigned side = 0; side < (change->op == IR_SUB ? 1 : 2) && !change->is_fused; side++)
    if (is_same_cell(change->in[side], store) && can_fuse(change->in[side], store))
      change->is_fused = change->in[side]->is_fused = true;
}

static void fuse_test(const Node *test) {
  Node *left = test->in[0];
  if (type_is_float(test->from) || !can_fuse(left, test)) return;
  left->is_fused = left->op == IR_LOAD
                       ? type_size(left->type) >= type_size(test->from)
                       : left->op == IR_AND && !is_order(test->test) && is_number(test->in[1], 0);
}

static bool is_scaling(const Node *node) {
  return node->op == IR_MUL &&
         (is_number(node->in[1], 2) || is_number(node->in[1], 4) || is_number(node->in[1], 8));
}

// A load scales its own index, and so needn't wait for a product that others use too.
static void fuse_index(Graph *g, Node *load) {
  Node *product = load->in[1];
  if (!product || !is_scaling(product) || product->block != load->block) return;
  if (!can_fuse(product, load)) {
    place_before(g, load);
    load->in[1] =
        insert_node(g, &(Node){IR_MUL, product->type, .in = {product->in[0], product->in[1]}});
    product->in[0]->uses++;
    if (--product->uses == 0 && !product->is_in_snapshot) unlink_node(product);
  }
  load->in[1]->is_fused = true;
}

static void fuse_scaling(const Node *sum) {
  for (unsigned side = 0; side < 2 && !is_real(sum) && !is_constant(sum->in[1]); side++) {
    Node *product = sum->in[side];
    product->is_fused = is_scaling(product) && can_fuse(product, sum);
    if (product->is_fused) return;
  }
}

// Backward, so that a user has its choice before its inputs have theirs.
static void fuse(Graph *g) {
  if (!applies(g, WITH_NATIVE_FUSING)) return;
  EACH_BLOCK(block, g) {
    for (Node *node = block->last; node; node = node->previous) {
      if (node->is_fused) continue;
      if (node->op == IR_LOAD) fuse_index(g, node);
      if (node->op == IR_STORE) fuse_change(node);
      if (node->op == IR_ADD) fuse_scaling(node);
      if (node_is(node, IR_TESTS)) fuse_test(node);
    }
  }
}

const Backend *native_backend(void) {
  static const Backend backend = {INTEGER_REGISTERS,
                                  REAL_REGISTERS,
                                  1U << HEAD | 1U << ZERO,
                                  .reaches_slots = true,
                                  .overwrites_operand = true,
                                  .division = DIVISION_BY_MULTIPLYING,
                                  .takes_immediate = takes_immediate,
                                  fuse,
                                  assemble_machine_code,
                                  run_machine_code,
                                  release_executable,
                                  .has_vectors = has_avx2};
  return &backend;
}
