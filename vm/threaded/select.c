#include "vm/threaded/select.h"

#include "vm/threaded/tape.h"

static bool is_extended(const Node *value, Type type) {
  Interval known = value->op == IR_LOAD ? interval_of_type(value->type) : interval_of(value);
  return includes(interval_of_type(type), known);
}

// The forms compare whole words, since most operands are whole already.
static void widen_test(Graph *g, Node *test) {
  Type type = test->from;
  if (type_is_float(type) || type_size(type) == 8 || test->in[0]->is_fused) return;
  if (test->test < TEST_LESS && !is_extended(test->in[0], type))
    type = signed_type(type_size(type));
  place_before(g, test);
  for (unsigned i = 0; i < 2; i++) {
    Node *value = test->in[i];
    if (is_extended(value, type)) continue;
    test->in[i] = is_constant(value)
                      ? emit_extend(g, value, type)
                      : insert_node(g, &(Node){IR_EXTEND, TYPE_U64, type, .in = {value}});
  }
  test->from = TYPE_I64;
}

void select_forms(Graph *g) {
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      fuse_on_tape(node);
      if (!node_is(node, IR_TESTS)) continue;
      Node *value = node->in[0];
      if (is_range_check(node) && is_offset(value) && fits_int32(value->in[1]->number))
        value->is_fused = can_fuse(value, node);
      widen_test(g, node);
    }
}

bool is_immediate(const Node *node, unsigned index) {
  return node->is_fused || (node->op == IR_STORE && is_on_tape(node)) ||
         (index == 1 && node->in[0]->is_fused && !is_range_check(node));
}
