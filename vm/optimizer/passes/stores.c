// Drops the stores that are overwritten unseen. One that is so on only one side of a branch moves
// to the other side, if that is the rarer.
#include "vm/optimizer/ir/contents.h"

// Takes out of the overwritten cells those that the node may see.
static void forget_seen(Contents *overwritten, const Node *node) {
  if (node->snapshot)
    overwritten->count = 0;
  else if (node->op == IR_LOAD)
    FORGET_IF(overwritten, content, may_overlap(cell_of(node), content->cell));
  else if (node->op == IR_CALL)
    FORGET_IF(overwritten, content, node->aliases & content->cell.aliases);
}

// `sides` has what each successor of a branch overwrites.
static void visit_store(Graph *g, Node *store, Contents *overwritten, Contents sides[2]) {
  Cell cell = cell_of(store);
  bool is_dead[2] = {content_of(&sides[0], cell), content_of(&sides[1], cell)};
  if ((content_of(overwritten, cell) || (is_dead[0] && is_dead[1])) &&
      applies(g, WITH_DEAD_STORES)) {
    unlink_node(store);
    return;
  }
  remember(overwritten, cell, store);
  const Edge *edges = store->block->successors.items;
  if ((is_dead[0] || is_dead[1]) &&
      edges[is_dead[0]].block->weight < edges[is_dead[1]].block->weight &&
      applies(g, WITH_STORE_SINKING)) {
    place_before(g, first_after_phis(edges[is_dead[0]].block));
    move_to_cursor(g, store);
  }
  // An earlier store must not get past this one.
  for (int i = 0; i < 2; i++) FORGET_IF(&sides[i], content, may_overlap(cell, content->cell));
}

void drop_dead_stores(Graph *g) {
  Contents *at_starts = pool_grow(g->pool, NULL, &(size_t){0}, g->blocks.count, sizeof(Contents));
  for (size_t order = g->blocks.count; order-- > 0;) {
    const BasicBlock *block = g->blocks.items[order];
    const Edge *edges = block->successors.items;
    Contents *overwritten = &at_starts[order];
    Contents sides[2];
    overwritten->count = sides[0].count = sides[1].count = 0;
    if (block->last->op == IR_GOTO && edges[0].block->order > order)
      copy_contents(overwritten, &at_starts[edges[0].block->order]);
    for (int i = 0; block->last->op == IR_BRANCH && i < 2; i++)
      copy_contents(&sides[i], &at_starts[edges[i].block->order]);
    for (Node *node = block->last, *previous; node; node = previous) {
      previous = node->previous;
      forget_seen(overwritten, node);
      for (int i = 0; i < 2; i++) forget_seen(&sides[i], node);
      if (node->op == IR_STORE) visit_store(g, node, overwritten, sides);
    }
  }
  pool_release(g->pool, at_starts);
}
