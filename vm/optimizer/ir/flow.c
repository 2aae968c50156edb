// The shape of the graph: order, dominators, loops, and how often each block runs.
//
// A loop is a natural one, with one way in. Other cycles, which face's jumps and all recursion
// make, are compiled correctly but get no loop optimization.
#include "vm/optimizer/ir/ir.h"

// A block weighs this much more for each loop around it, as far as a float can hold that.
enum { ITERATIONS_PER_LOOP = 8, DEEPEST_WEIGHED = 24 };
enum { WORK_PER_BLOCK = 200 }; // in the account's units

// The unvisited successor to take next. What is visited last comes first in reverse postorder, so
// that is the likeliest.
static BasicBlock *next_to_visit(const BasicBlock *block, uint32_t visited) {
  const Edge *best = NULL;
  for (uint32_t i = block->successors.count; i-- > 0;) {
    const Edge *edge = &block->successors.items[i];
    if (edge->block->mark == visited) continue;
    if (!best || edge->count < best->count) best = edge;
    if (block->successors.count > 2) break;
  }
  return best ? best->block : NULL;
}

static void order_blocks(Graph *g) {
  size_t count = g->blocks.count;
  BasicBlock **stack = graph_alloc(g, count, sizeof(BasicBlock *));
  BasicBlock **ordered = graph_alloc(g, count, sizeof(BasicBlock *));
  size_t depth = 0;
  size_t first = count;
  uint32_t visited = new_mark(g);
  for (BasicBlock *next = g->blocks.items[0]; next || depth > 0;) {
    if (next) {
      next->mark = visited;
      stack[depth++] = next;
    } else {
      ordered[--first] = stack[--depth];
    }
    next = depth > 0 ? next_to_visit(stack[depth - 1], visited) : NULL;
  }
  EACH_BLOCK(block, g) {
    for (uint32_t i = 0; block->mark != visited && i < block->successors.count; i++)
      remove_predecessor(block->successors.items[i].block, block);
  }
  g->blocks.count = count - first;
  for (uint32_t i = 0; i < g->blocks.count; i++) {
    BasicBlock *block = g->blocks.items[i] = ordered[first + i];
    block->order = i;
    block->dominator = NULL;
    block->loop = NULL;
  }
}

static BasicBlock *common_dominator(Graph *g, BasicBlock *x, BasicBlock *y) {
  for (; x != y; pool_spend(g->pool, 3)) {
    if (x->order > y->order)
      x = x->dominator;
    else
      y = y->dominator;
  }
  return x;
}

// Cooper, Harvey and Kennedy's iteration.
static void find_dominators(Graph *g) {
  BasicBlock *entry = g->blocks.items[0];
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t i = 1; i < g->blocks.count; i++) {
      BasicBlock *block = g->blocks.items[i];
      BasicBlock *found = NULL;
      for (uint32_t j = 0; j < block->predecessors.count; j++) {
        BasicBlock *other = block->predecessors.items[j].block;
        if (other == entry || other->dominator)
          found = found ? common_dominator(g, found, other) : other;
      }
      changed |= found != block->dominator;
      block->dominator = found;
    }
  }
}

static void number_dominator_tree(Graph *g) {
  uint32_t *sizes = graph_alloc(g, g->blocks.count, sizeof *sizes);
  for (size_t i = g->blocks.count; --i > 0;)
    sizes[g->blocks.items[i]->dominator->order] += ++sizes[i];
  // Until its children have taken their shares, a block's range ends where the next of them starts.
  EACH_BLOCK(block, g) {
    block->dominated_from = block->dominator ? block->dominator->dominated_to : 0;
    block->dominated_to = block->dominated_from + 1;
    if (block->dominator) block->dominator->dominated_to += sizes[block->order];
  }
}

// ---- Loops ----

static bool heads_loop(const BasicBlock *block) {
  const EdgeList *edges = &block->predecessors;
  for (uint32_t i = 1; i < edges->count; i++)
    if (!dominates(block, edges->items[i].block)) return false;
  return edges->count > 1;
}

// Walks back from the loop's ends to its header. An inner loop, found earlier, is passed as a
// whole.
static void gather_loop(Graph *g, Loop *loop, EdgeList *waiting) {
  loop->header->loop = loop;
  for (uint32_t i = 1; i < loop->header->predecessors.count; i++)
    APPEND(g, waiting, loop->header->predecessors.items[i]);
  while (waiting->count > 0) {
    BasicBlock *block = POP(waiting).block;
    Loop *inner = block->loop;
    for (; inner && inner->parent; inner = inner->parent) pool_spend(g->pool, 3);
    if (inner == loop) continue;
    if (inner) {
      inner->parent = loop;
      loop->height = MAX(loop->height, inner->height + 1);
      APPEND(g, waiting, inner->header->predecessors.items[0]);
      continue;
    }
    block->loop = loop;
    for (uint32_t i = 0; i < block->predecessors.count; i++)
      APPEND(g, waiting, block->predecessors.items[i]);
  }
}

static void find_loops(Graph *g) {
  EdgeList waiting = {0};
  g->loops.count = 0;
  for (size_t i = g->blocks.count; i-- > 0;) {
    if (!heads_loop(g->blocks.items[i])) continue;
    Loop *loop = graph_alloc(g, 1, sizeof *loop);
    loop->header = g->blocks.items[i];
    gather_loop(g, loop, &waiting);
    PUSH(g->pool, &g->loops, loop);
  }
}

// Keeps the order, except that each loop's blocks move up to its header.
static void make_loops_contiguous(Graph *g) {
  size_t count = g->blocks.count;
  uint32_t *sizes = graph_alloc(g, count, sizeof *sizes); // of the loop that a block heads
  BasicBlock **ordered = graph_alloc(g, count, sizeof(BasicBlock *));
  EACH_BLOCK(block, g)
    if (block->loop) sizes[block->loop->header->order]++;
  for (size_t i = 0; i < g->loops.count; i++) {
    const Loop *loop = g->loops.items[i];
    if (loop->parent) sizes[loop->parent->header->order] += sizes[loop->header->order];
  }
  uint32_t last = UINT32_MAX; // outside all loops; a loop's own moves on as its blocks are placed
  EACH_BLOCK(block, g) {
    Loop *loop = block->loop;
    if (loop && loop->header == block) {
      uint32_t *outer = loop->parent ? &loop->parent->last : &last;
      loop->depth = loop->parent ? loop->parent->depth + 1 : 1;
      loop->last = *outer;
      *outer += sizes[block->order];
    }
    block->order = ++*(loop ? &loop->last : &last);
    ordered[block->order] = block;
  }
  memcpy(g->blocks.items, ordered, count * sizeof(BasicBlock *));
}

// ---- Weights ----

// A loop's own counts stop growing once it is optimized, so the profile says nothing of its
// iterations.
static float share_of(const BasicBlock *block, const Edge *edge) {
  float total = 0;
  for (uint32_t i = 0; i < block->successors.count; i++) {
    const Edge *other = &block->successors.items[i];
    if (block->loop && !loop_contains(block->loop, other->block)) return 1;
    total += (float)other->count + 1;
  }
  return ((float)edge->count + 1) / total;
}

static void weigh_blocks(Graph *g) {
  EACH_BLOCK(block, g) block->weight = block->order == 0 ? 1 : 0;
  // Until its turn is over, a block's weight is its chance to run in one iteration of each loop
  // around it.
  EACH_BLOCK(block, g) {
    if (block->dominator && block->weight > 1) block->weight = 1;
    for (uint32_t i = 0; i < block->successors.count; i++) {
      const Edge *edge = &block->successors.items[i];
      float share = block->successors.count > 16 ? 0.125F : share_of(block, edge);
      if (edge->block->order > block->order) edge->block->weight += block->weight * share;
    }
    for (uint32_t i = 0; block->loop && i < MIN(block->loop->depth, DEEPEST_WEIGHED); i++)
      block->weight *= (float)ITERATIONS_PER_LOOP;
  }
}

// Here and in the passes, an edge is found by a search among its block's.
static void spend_on_edges(Graph *g) {
  EACH_BLOCK(block, g) {
    uint64_t edges = (uint64_t)block->predecessors.count + block->successors.count;
    pool_spend(g->pool, WORK_PER_BLOCK + edges * edges);
  }
}

void analyze_flow(Graph *g) {
  spend_on_edges(g);
  order_blocks(g);
  find_dominators(g);
  number_dominator_tree(g);
  find_loops(g);
  make_loops_contiguous(g);
  weigh_blocks(g);
}

Node *prelude_of(const Loop *loop) {
  // What has moved out of the loop stands after it, but never anything that changes the state.
  Node *node = preheader_of(loop)->last->previous;
  while (node && (node_is(node, IR_PURE) || node->op == IR_LOAD || node->only_reads ||
                  node_is(node, IR_CHECKS)))
    node = node->previous;
  return node && node->op == IR_PRELUDE ? node : NULL;
}
