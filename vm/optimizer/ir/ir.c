#include "vm/optimizer/ir/ir.h"

const uint16_t ir_traits[] = {
#define X(name, traits) traits,
    IR_OPS(X)
#undef X
};

void *graph_alloc(Graph *g, size_t count, size_t size) {
  enum { CHUNK_SIZE = 1 << 15 };
  if (count > CHUNK_SIZE / 4 / size) return pool_alloc(g->pool, count, size);
  size_t total = (count * size + sizeof(uint64_t) - 1) & -sizeof(uint64_t);
  if (!g->free || total > (size_t)(g->free_end - g->free)) {
    pool_tick(g->pool);
    g->free = pool_alloc(g->pool, CHUNK_SIZE, 1);
    g->free_end = g->free + CHUNK_SIZE;
  }
  g->free += total;
  return g->free - total;
}

void *graph_grow(Graph *g, void *items, uint32_t count, uint32_t *capacity, size_t size) {
  *capacity = MAX(2 * count, 2);
  void *larger = graph_alloc(g, *capacity, size);
  return count > 0 ? memcpy(larger, items, count * size) : larger;
}

// ---- Blocks ----

BasicBlock *new_block(Graph *g) {
  BasicBlock *block = graph_alloc(g, 1, sizeof *block);
  block->id = g->block_count++;
  PUSH(g->pool, &g->blocks, block);
  return block;
}

void add_edge(Graph *g, BasicBlock *from, Edge edge) {
  APPEND(g, &from->successors, edge);
  APPEND(g, &edge.block->predecessors, (Edge){.block = from});
}

uint32_t predecessor_index(const BasicBlock *to, const BasicBlock *from) {
  uint32_t index = 0;
  while (to->predecessors.items[index].block != from) index++;
  return index;
}

void remove_predecessor(BasicBlock *block, const BasicBlock *predecessor) {
  uint32_t index = predecessor_index(block, predecessor);
  block->predecessors.items[index] = POP(&block->predecessors);
  EACH_PHI(phi, block) phi->incoming.items[index] = POP(&phi->incoming);
}

void hand_over_successors(BasicBlock *from, BasicBlock *to) {
  to->successors = from->successors;
  from->successors = (EdgeList){0};
  EACH_ITEM(edge, &to->successors)
    edge->block->predecessors.items[predecessor_index(edge->block, from)].block = to;
}

void keep_only_successor(BasicBlock *block, const BasicBlock *kept) {
  EdgeList *edges = &block->successors;
  uint32_t count = edges->count;
  edges->count = 0;
  for (uint32_t i = 0; i < count; i++) {
    if (edges->items[i].block == kept)
      edges->items[edges->count++] = edges->items[i];
    else
      remove_predecessor(edges->items[i].block, block);
  }
  if (!kept) return;
  memset(block->last->in, 0, sizeof block->last->in);
  block->last->op = IR_GOTO;
  block->last->snapshot = NULL;
}

// ---- Nodes ----

static void link_node(Node *node, BasicBlock *block, Node *next) {
  node->block = block;
  node->next = next;
  node->previous = next ? next->previous : block->last;
  *(node->previous ? &node->previous->next : &block->first) = node;
  *(next ? &next->previous : &block->last) = node;
}

void unlink_node(Node *node) {
  *(node->previous ? &node->previous->next : &node->block->first) = node->next;
  *(node->next ? &node->next->previous : &node->block->last) = node->previous;
  node->block = NULL;
}

void move_to_cursor(Graph *g, Node *node) {
  if (node->block) unlink_node(node);
  link_node(node, g->block, g->cursor);
}

void replace_node(Node *node, Node *replacement) {
  unlink_node(node);
  node->replacement = replacement;
}

static Node *new_node(Graph *g, const Node *model) {
  Node *node = graph_alloc(g, 1, sizeof *node);
  *node = *model;
  node->id = g->node_count++;
  node->address = g->address;
  node->mark = 0;
  return node;
}

Node *insert_node(Graph *g, const Node *model) {
  Node *node = new_node(g, model);
  link_node(node, g->block, g->cursor);
  return node;
}

void split_edge(Graph *g, BasicBlock *from, Edge *edge) {
  BasicBlock *to = edge->block;
  edge->block = g->block = new_block(g);
  g->cursor = NULL;
  APPEND(g, &g->block->predecessors, (Edge){.block = from});
  to->predecessors.count = 0;
  end_with_goto(g, to);
}

void end_with_goto(Graph *g, BasicBlock *target) {
  insert_node(g, &(Node){.op = IR_GOTO});
  add_edge(g, g->block, (Edge){.block = target});
}

BasicBlock *end_with_branch(Graph *g, Comparison c, uint32_t holds, uint32_t fails) {
  BasicBlock *from = g->block;
  Node branch = test_node(IR_BRANCH, c);
  insert_node(g, &branch);
  add_edge(g, from, (Edge){g->block = new_block(g), .count = holds});
  add_edge(g, from, (Edge){new_block(g), .count = fails});
  return LAST(&from->successors).block;
}

BasicBlock *split_block(Graph *g, Node *node) {
  BasicBlock *block = node->block;
  BasicBlock *rest = g->block = new_block(g);
  g->cursor = NULL;
  for (Node *next; node; node = next) {
    next = node->next;
    move_to_cursor(g, node);
  }
  hand_over_successors(block, rest);
  g->block = block;
  return rest;
}

void visit_uses(Graph *g, UseVisitor visit, void *context) {
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      for (unsigned i = 0; i < COUNT_OF(node->in); i++)
        if (node->in[i]) visit(context, &node->in[i], block);
      if (node->guard) visit(context, &node->guard, block);
      for (uint32_t i = 0; node->op == IR_PHI && i < node->incoming.count; i++)
        visit(context, &node->incoming.items[i], block->predecessors.items[i].block);
      EACH_ENTRY(entry, node) visit(context, &entry->value, block);
    }
}

Node *pass_through(Graph *g, BasicBlock *block, Node *value) {
  Node *phi = new_phi(g, block, value->type);
  phi->is_head = value->is_head;
  APPEND(g, &phi->incoming, value);
  return phi;
}

Node *new_phi(Graph *g, BasicBlock *block, Type type) {
  Node *phi = new_node(g, &(Node){IR_PHI, kind_of(type), .size = sizeof(uint64_t)});
  link_node(phi, block, block->first);
  return phi;
}

Node *typed_constant(Graph *g, uint64_t bits, Type type) {
  type = kind_of(type);
  if (type == TYPE_F32) bits = (uint32_t)bits;
  Node *node = bits_address(map_get(&g->constants, (MapKey){bits, type}));
  if (node) return node;
  node = new_node(g, &(Node){IR_CONSTANT, type, .number = (int64_t)bits});
  map_set(g->pool, &g->constants, (MapKey){bits, type}, address_bits(node));
  return node;
}
