// Turns short branches into selections. That pays where the way is hard to guess, and it leaves a
// solved loop, with the test that skipped it, as straight code for the loop around it to be solved.
#include "vm/optimizer/compilation.h"

// A branch that goes one way more often than this in a hundred is left to the processor's guess.
enum { PREDICTABLE = 90 };

typedef struct {
  unsigned operations, stores;
  bool has_solved_loop;
  bool picks_compared; // it is a minimum or a maximum
} Arms;

// Whether the check that makes the node safe holds on the other side too.
static bool is_safe_above(const Node *node, const BasicBlock *fork) {
  const Node *guard = resolve(node->guard);
  return !guard || is_constant(guard) ||
         (guard->block && guard != fork->last && dominates(guard->block, fork));
}

static bool measure_arm(const BasicBlock *arm, const BasicBlock *fork, Arms *arms) {
  EACH_NODE(node, arm) {
    if (node == arm->last) return node->op == IR_GOTO;
    bool is_slow = node->op == IR_DIV || node->op == IR_MOD || node->op == IR_FUNCTION;
    if (is_slow || node->op == IR_FIELD || !is_safe_above(node, fork) ||
        !(node_is(node, IR_PURE) || is_access(node) || node->op == IR_STEPS))
      return false;
    arms->operations++;
    arms->stores += node->op == IR_STORE;
    arms->has_solved_loop |= node->op == IR_STEPS && !is_constant(node->in[0]);
  }
  return false;
}

static bool is_worthwhile(const Compilation *c, const BasicBlock *fork, Arms arms,
                          unsigned selections) {
  uint64_t taken = fork->successors.items[0].count;
  uint64_t other = fork->successors.items[1].count;
  if (arms.operations + selections == 0) return true;
  if (arms.has_solved_loop) return arms.operations <= 64;
  bool is_predictable = MAX(taken, other) * 100 > (taken + other) * PREDICTABLE;
  // Loops that seek an extreme often start out more orderly than they go on.
  if (is_predictable)
    return arms.operations == 0 && selections == 1 && arms.picks_compared &&
           applies(&c->graph, WITH_MINMAX);
  return arms.stores == 0 &&
         arms.operations + selections <= (c->unit->backend->is_threaded ? 2 : 3);
}

// Moves an arm's nodes to the cursor, so that they do nothing unless the test holds.
static void flatten_arm(Graph *g, BasicBlock *arm, Comparison taken) {
  EACH_NODE(node, arm) {
    if (node == arm->last) return;
    resolve_inputs(node);
    if (node->op == IR_STEPS) node->in[0] = emit_select(g, taken, node->in[0], integer(g, 0));
    if (node->op == IR_STORE) store_only_if(g, node, taken);
    move_to_cursor(g, node);
  }
}

static bool is_compared(const Node *test, Node *value) {
  return resolve(value) == resolve(test->in[0]) || resolve(value) == resolve(test->in[1]);
}

static bool convert(Compilation *c, BasicBlock *fork) {
  Graph *g = &c->graph;
  BasicBlock *sides[2] = {fork->successors.items[0].block, fork->successors.items[1].block};
  Arms arms = {0};
  if (!measure_arm(sides[0], fork, &arms) || !measure_arm(sides[1], fork, &arms)) return false;
  BasicBlock *join = sides[0]->successors.items[0].block;
  if (join != sides[1]->successors.items[0].block || join->predecessors.count > 8) return false;
  uint32_t first = predecessor_index(join, sides[0]);
  uint32_t second = predecessor_index(join, sides[1]);
  unsigned selections = 0;
  EACH_PHI(phi, join) {
    if (resolve(phi->incoming.items[first]) == resolve(phi->incoming.items[second])) continue;
    if (phi->is_head || is_real(phi)) return false;
    selections++;
    arms.picks_compared = is_compared(fork->last, phi->incoming.items[first]) &&
                          is_compared(fork->last, phi->incoming.items[second]);
  }
  if (!is_worthwhile(c, fork, arms, selections) || !applies(g, WITH_IF_CONVERSION)) return false;

  resolve_inputs(fork->last);
  Comparison taken = comparison_of(fork->last);
  place_before(g, fork->last);
  flatten_arm(g, sides[0], taken);
  flatten_arm(g, sides[1],
              (Comparison){negated_if(true, taken.test), taken.type, taken.a, taken.b});
  EACH_PHI(phi, join) {
    Node **values = phi->incoming.items;
    unsigned size = phi->size;
    Node *then = low_bytes(g, resolve(values[first]), size);
    Node *otherwise = low_bytes(g, resolve(values[second]), size);
    values[first] = values[second] = low_bytes(g, emit_select(g, taken, then, otherwise), size);
  }
  // A loop's first predecessor must stay its first.
  keep_only_successor(fork, sides[second < first]);
  return true;
}

bool convert_branches(Compilation *c) {
  Graph *g = &c->graph;
  bool converted = false;
  EACH_BLOCK(block, g)
    if (block->last->op == IR_BRANCH) converted |= convert(c, block);
  if (converted) tidy_graph(g);
  return converted;
}
