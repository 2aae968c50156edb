// Lets a pointer and its next value share a register, so that a loop needs no move for it. Accesses
// and checks take offsets into themselves, which keeps the old pointer in use to the last of them.
#include "vm/optimizer/compilation.h"

// Where a node is first used, if all its uses are in one block. Otherwise the node itself.
static void note_use(Node **first_uses, Node *input, Node *user) {
  Node **first = &first_uses[input->id];
  if (!is_offset(input) || (*first && (*first)->block == user->block)) return;
  *first = *first ? input : user;
}

// Computes each offset no sooner than it is needed.
static void delay_offsets(Graph *g) {
  Node **first_uses = pool_alloc(g->pool, g->node_count, sizeof(Node *));
  EACH_BLOCK(block, g) {
    EACH_NODE(node, block)
      for (unsigned i = 0; i < COUNT_OF(node->in); i++)
        if (node->in[i]) note_use(first_uses, node->in[i], node);
    if (block->successors.count != 1) continue;
    const BasicBlock *next = block->successors.items[0].block;
    uint32_t index = next->first->op == IR_PHI ? predecessor_index(next, block) : 0;
    EACH_PHI(phi, next) note_use(first_uses, phi->incoming.items[index], end_of_work(block));
  }
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      Node *user = first_uses[node->id];
      if (!user || user == node || is_offset(user) || is_offset(node->in[0]) ||
          (user->block->loop && !loop_contains(user->block->loop, block)))
        continue;
      first_uses[node->id] = NULL;
      place_before(g, user);
      move_to_cursor(g, node);
    }
  pool_release(g->pool, first_uses);
}

// The offset from a phi that most often goes on to a phi.
static void choose_proxies(Graph *g) {
  EACH_BLOCK(block, g)
    EACH_PHI(phi, block)
      for (uint32_t i = 0; i < phi->incoming.count; i++) {
        Node *next = phi->incoming.items[i];
        if (!is_offset(next) || next->in[0]->op != IR_PHI || !fits_int32(next->in[1]->number))
          continue;
        Node **chosen = &next->in[0]->proxy;
        if (next->in[0] == phi || !*chosen)
          *chosen = !*chosen || (*chosen)->block->weight < next->block->weight ? next : *chosen;
      }
}

// `passed` marks the nodes before this one.
static void use_proxy(Graph *g, Node *node, unsigned index, uint32_t passed) {
  Node *proxy = node->in[index] ? node->in[index]->proxy : NULL;
  if (!proxy || proxy->mark != passed || !dominates(proxy->block, node->block)) return;
  int64_t offset = is_offset(node) ? node->in[1]->number : node->offset;
  if (!fits_int32(offset) || !fits_int32(offset -= proxy->in[1]->number)) return;
  if (is_offset(node))
    node->in[1] = integer(g, offset);
  else
    node->offset = offset;
  node->in[index]->uses--;
  node->in[index] = proxy;
  proxy->uses++;
}

void arrange_offsets(Graph *g) {
  if (!applies(g, WITH_OFFSETS)) return;
  delay_offsets(g);
  choose_proxies(g);
  uint32_t passed = new_mark(g);
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      if (is_access(node) || (is_offset(node) && node->in[0]->proxy != node))
        use_proxy(g, node, 0, passed);
      if (is_access(node)) use_proxy(g, node, 1, passed);
      node->mark = passed;
    }
}
