// What must hold of a graph between passes. The tests have it checked.
#include "vm/optimizer/ir/ir.h"

typedef struct {
  uint32_t seen; // the mark of the nodes passed in the block at hand
  const Node *head;
} Checker;

static bool is_defined(const Checker *checker, const Node *value, const BasicBlock *block) {
  if (is_constant(value)) return true;
  if (!value->block || value->replacement || !node_is(value, IR_PURE | IR_RESULT)) return false;
  return value->block == block ? value->mark == checker->seen : dominates(value->block, block);
}

// An exit can compute what is no longer in the graph, or comes later in it.
// NOLINTNEXTLINE(misc-no-recursion): a recipe is small
static bool can_be_restored(const Checker *checker, const Node *value, const BasicBlock *block) {
  if (is_defined(checker, value, block)) return !value->is_head;
  for (unsigned i = 0; i < COUNT_OF(value->in) && value->in[i]; i++)
    if (!can_be_restored(checker, value->in[i], block)) return false;
  return node_is(value, IR_FOLDS) && !value->replacement;
}

static bool takes_real(const Node *node, unsigned index) {
  if (node_is(node, IR_TESTS) && index < 2) return type_is_float(node->from);
  if (node->op == IR_CONVERT) return type_is_float(node->from);
  if (node->op == IR_BITCAST) return !is_real(node);
  return is_real(node) && (node_is(node, IR_PURE) || (node->op == IR_STORE && index == 2));
}

static const char *check_node(Checker *checker, const Node *node) {
  const BasicBlock *block = node->block;
  if (node_is(node, IR_ENDS) != (node == block->last))
    return "a block that ends elsewhere than at its end";
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) {
    const Node *input = node->in[i];
    if (!input) continue;
    if (!is_defined(checker, input, block)) return "a use that its value doesn't dominate";
    if (is_real(input) != takes_real(node, i)) return "an integer and a floating number mixed up";
    if (input->is_head && checker->head && input != checker->head) return "a use of an old head";
  }
  if (node->guard && !is_constant(node->guard) && node->guard->block &&
      !dominates(node->guard->block, block))
    return "a node that has moved above its check";
  for (uint32_t i = 0; node->snapshot && i < node->snapshot->count; i++)
    if (!can_be_restored(checker, node->snapshot->entries[i].value, block))
      return "a snapshot with a value that is not there";
  if (node->is_head) checker->head = node;
  return NULL;
}

static const char *check_edges(const Checker *checker, const BasicBlock *block) {
  uint32_t count = block->successors.count;
  IrOp end = block->last->op;
  if (end != IR_SWITCH && count != (end == IR_BRANCH ? 2 : end == IR_GOTO))
    return "the wrong number of successors";
  for (uint32_t i = 0; i < count; i++) {
    const BasicBlock *next = block->successors.items[i].block;
    if (end != IR_GOTO && next->predecessors.count > 1) return "a critical edge";
    uint32_t index = predecessor_index(next, block);
    EACH_PHI(phi, next) {
      if (phi->incoming.count != next->predecessors.count)
        return "a phi with the wrong number of operands";
      if (!is_defined(checker, phi->incoming.items[index], block))
        return "a phi of a value that is not there";
      if (is_real(phi) != is_real(phi->incoming.items[index]))
        return "a phi of the wrong kind of number";
    }
  }
  return NULL;
}

const char *check_graph(Graph *g) {
  const char *problem = NULL;
  EACH_BLOCK(block, g) {
    Checker checker = {new_mark(g), NULL};
    for (Node *node = block->first; node && !problem; node = node->next) {
      if (node->block != block ||
          (node->op == IR_PHI && node->previous && node->previous->op != IR_PHI))
        return "a node that is out of place";
      problem = check_node(&checker, node);
      node->mark = checker.seen;
    }
    if (problem || (problem = check_edges(&checker, block))) return problem;
  }
  return g->has_folded_too_deep ? "rules of folding that undo each other" : NULL;
}
