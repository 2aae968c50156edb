// Moves out of loops what is the same in every iteration, checks included. A check that moves
// leaves from before the loop, perhaps needlessly; if it often does, a lesson keeps it in its place
// next time.
#include "vm/optimizer/compilation.h"

typedef struct {
  uint64_t written; // aliases
  Node *prelude;
} LoopFacts;

static bool is_invariant(const Node *node, const Loop *loop) {
  for (unsigned i = 0; i < COUNT_OF(node->in); i++)
    if (node->in[i] && loop_contains(loop, node->in[i]->block)) return false;
  return !node->guard || !loop_contains(loop, node->guard->block);
}

static bool may_leave_loop(const Compilation *c, const Node *node, const Loop *loop,
                           const LoopFacts *facts) {
  switch (node->op) {
  case IR_GUARD:
  case IR_WITHIN:
    return facts->prelude && may_move_check(c, node) &&
           (!c->lessons.is_cautious || node->block == loop->header);
  case IR_ROOM: return facts->prelude;
  case IR_LOAD:
    return !(node->aliases & facts->written) && keeps_in_values(c, node->aliases, node->block);
  case IR_CALL: return node->only_reads && !(node->aliases & facts->written);
  case IR_FIELD: return node->in[0]->op != IR_LOAD; // which may be a block that its check refuses
  default: return node_is(node, IR_PURE);
  }
}

// By the order of each loop's header.
static LoopFacts *find_loop_facts(Graph *g) {
  LoopFacts *facts = pool_alloc(g->pool, g->blocks.count, sizeof *facts);
  EACH_BLOCK(block, g) {
    if (!block->loop) continue;
    EACH_NODE(node, block)
      if (writes_memory(node)) facts[block->loop->header->order].written |= node->aliases;
  }
  for (size_t i = 0; i < g->loops.count; i++) {
    const Loop *loop = g->loops.items[i];
    facts[loop->header->order].prelude = prelude_of(loop);
    if (loop->parent)
      facts[loop->parent->header->order].written |= facts[loop->header->order].written;
  }
  return facts;
}

void hoist_invariants(Compilation *c) {
  Graph *g = &c->graph;
  LoopFacts *all_facts = find_loop_facts(g);
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      resolve_inputs(node);
      for (const Loop *loop = block->loop; loop && is_shallow(loop); loop = loop->parent) {
        const LoopFacts *facts = &all_facts[loop->header->order];
        BasicBlock *preheader = preheader_of(loop);
        bool is_rare = node->block->weight * 4 < preheader->weight && node->op != IR_ROOM;
        if (is_rare || !is_invariant(node, loop) || !may_leave_loop(c, node, loop, facts) ||
            !applies(g, WITH_HOISTING))
          break;
        if (node->snapshot) {
          node->snapshot = facts->prelude->snapshot;
          if (node->op != IR_ROOM) node->reason = REASON_MOVED;
        }
        place_before(g, preheader->last);
        move_to_cursor(g, node);
      }
    }
  pool_release(g->pool, all_facts);
}
