#include "vm/backends/threaded/select.h"

#include "vm/tape/threaded.h"

// The forms that load or divide give whole words.
static bool is_extended(Node *value, Type type) {
  bool is_whole = value->op == IR_LOAD || value->op == IR_DIV || value->op == IR_MOD;
  if (value->op == IR_LOAD) extend_by_loading(value, type);
  return includes(interval_of_type(type), interval_of(value)) ||
         (is_whole && includes(interval_of_type(type), interval_of_type(value->type)));
}

// The forms compare whole words, since most operands are whole already.
static void widen_test(Graph *g, Node *test) {
  Type type = test->from;
  if (type_is_float(type) || type_size(type) == 8 || test->in[0]->is_fused) return;
  if (!is_order(test->test) && !is_extended(test->in[0], type)) type = signed_type(type_size(type));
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

// An exit that wants the sum can work it out.
static void fuse_offset(Graph *g, Node *check) {
  Node *sum = check->in[0];
  if (!is_offset(sum) || !fits_int32(sum->in[1]->number) || sum->uses != 1 ||
      sum->block != check->block || !applies(g, WITH_CHECK_OFFSETS))
    return;
  place_before(g, check);
  check->in[0] = insert_node(
      g, &(Node){IR_ADD, TYPE_U64, .is_fused = true, .uses = 1, .in = {sum->in[0], sum->in[1]}});
  unlink_node(sum);
}

// Accesses that differ only by their offsets share the sum.
static Node *add_up_address(Graph *g, Node *access, Map *sums) {
  MapKey key = {access->in[0]->id, access->in[1]->id};
  Node *sum = bits_address(map_get(sums, key));
  if (sum && dominates(sum->block, access->block)) return sum;
  place_before(g, access);
  sum = insert_node(g, &(Node){IR_ADD, TYPE_U64, .in = {access->in[0], access->in[1]}});
  map_set(g->pool, sums, key, address_bits(sum));
  return sum;
}

static Node *anchor_for(Graph *g, Node *base, Map *anchors) {
  MapKey key = {base->id, 0};
  Node *anchor = bits_address(map_get(anchors, key));
  if (anchor) return anchor;
  place_before(g, end_of_work(base->block));
  anchor = insert_node(g, &(Node){IR_ANCHOR, .in = {base}});
  map_set(g->pool, anchors, key, address_bits(anchor));
  return anchor;
}

// Recursion makes cycles that are no loops.
static bool is_steady_at(const Node *value, const BasicBlock *block) {
  return block->loop ? !loop_contains(block->loop, value->block)
                     : value->block->order == 0 && block->order > 0;
}

// An access has a constant for its base. A base that seldom changes gets an anchor.
static void settle_base(Graph *g, Node *access, Map *sums, Map *anchors) {
  Node *base = access->in[0];
  if (is_constant(base)) return;
  if (!access->in[1]) {
    access->in[1] = base;
  } else if (is_steady_at(base, access->block) && applies(g, WITH_ANCHORS)) {
    Node *anchor = anchor_for(g, base, anchors);
    APPEND(g, &anchor->accesses, access);
  } else {
    access->in[1] = add_up_address(g, access, sums);
  }
  access->in[0] = integer(g, 0);
}

void select_forms(Graph *g) {
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      fuse_on_tape(node);
      if (!node_is(node, IR_TESTS)) continue;
      if (is_range_check(node)) fuse_offset(g, node);
      widen_test(g, node);
    }
  Map sums = {0};
  Map anchors = {0};
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      if (is_access(node) && !is_on_tape(node)) settle_base(g, node, &sums, &anchors);
}

bool is_immediate(const Node *node, unsigned index) {
  return node->is_fused || (is_access(node) && (index == 0 || is_on_tape(node))) ||
         (index == 1 && node->in[0]->is_fused && !is_range_check(node));
}
