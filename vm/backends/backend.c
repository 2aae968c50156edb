// What the back ends have in common.
#include "vm/backends/backend.h"

bool can_fuse(const Node *input, const Node *user) {
  enum { FURTHEST = 12 }; // nodes, which keeps fusing linear
  if (input->uses != 1 || input->block != user->block || input->is_in_snapshot) return false;
  const Node *node = input->next;
  for (int distance = 0; node != user; node = node->next)
    if (!node || ++distance > FURTHEST || node->is_head ||
        (input->op == IR_LOAD && writes_memory(node)))
      return false;
  return true;
}

static bool is_empty(const BasicBlock *block) {
  return first_after_phis(block)->op == IR_GOTO && block->order > 0;
}

// A cycle has a poll in it, so this ends.
BasicBlock *final_target(BasicBlock *block) {
  while (is_empty(block)) block = block->successors.items[0].block;
  return block;
}

static bool is_rare(const BasicBlock *block) {
  const BasicBlock *above =
      block->predecessors.count == 1 ? block->predecessors.items[0].block : NULL;
  return above && above->loop == block->loop && above->last->op == IR_BRANCH &&
         block->weight * 12 < above->weight;
}

size_t lay_out_blocks(Graph *g, BasicBlock ***blocks) {
  size_t count = 0;
  *blocks = graph_alloc(g, g->blocks.count + 1, sizeof(BasicBlock *));
  uint32_t rare = new_mark(g);
  EACH_BLOCK(block, g)
    if ((is_rare(block) && applies(g, WITH_RARE_BLOCKS)) ||
        (block->dominator && block->dominator->mark == rare))
      block->mark = rare;
  for (int takes_rare = 0; takes_rare < 2; takes_rare++)
    EACH_BLOCK(block, g)
      if (!is_empty(block) && (block->mark == rare) == takes_rare) (*blocks)[count++] = block;
  return count;
}

CaseTable case_table(Pool *pool, const Node *node) {
  const EdgeList *edges = &node->block->successors;
  CaseTable table = {UINT32_MAX, 0, NULL};
  for (uint32_t i = 0; i < edges->count; i++)
    table.low = MIN(table.low, (uint32_t)edges->items[i].key);
  for (uint32_t i = 0; i < edges->count; i++)
    table.count = MAX(table.count, (uint32_t)edges->items[i].key - table.low + 1);
  table.targets = pool_alloc(pool, table.count, sizeof(BasicBlock *));
  for (uint32_t i = 0; i < edges->count; i++)
    table.targets[edges->items[i].key - table.low] = final_target(edges->items[i].block);
  return table;
}
