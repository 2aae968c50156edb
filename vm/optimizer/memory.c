// Replaces loads by the values that are known to be there, also round loops, and drops the stores
// that are overwritten unseen. Other stores stay, so an exit never has memory to restore.
#include "vm/optimizer/compilation.h"

enum { MOST_KNOWN = 16, MOST_WRITES_COMPARED = 128 };

// The bytes of an access.
typedef struct {
  Node *base, *index;
  int64_t offset;
  uint64_t aliases;
  unsigned size;
} Cell;

typedef struct {
  Cell cell;
  Node *value;
} Content;

typedef struct {
  Content items[MOST_KNOWN]; // the oldest first
  uint32_t count;
} Contents;

// A phi for a cell, which lacks what comes back round its loop.
typedef struct {
  Node *phi;
  const Node *load;
} OpenPhi;

typedef struct {
  Compilation *c;
  Graph *g;
  Contents **at_ends; // by each block's order
  VECTOR(OpenPhi) open_phis;
  NodeList writes; // of the loop at hand
} Forwarder;

static Cell cell_of(const Node *access) {
  return (Cell){access->in[0], access->in[1], access->number, access->aliases,
                type_size(access->type)};
}

static bool starts_alike(Cell x, Cell y) {
  return x.base == y.base && x.index == y.index && x.offset == y.offset;
}

static bool may_overlap(Cell x, Cell y) {
  if (x.base != y.base || x.index != y.index) return x.aliases & y.aliases;
  return x.offset < y.offset + y.size && y.offset < x.offset + x.size;
}

static bool may_write(const Node *node, Cell cell) {
  return node->op == IR_STORE ? may_overlap(cell_of(node), cell) : node->aliases & cell.aliases;
}

// ---- What is known ----

static Node *content_of(const Contents *contents, Cell cell) {
  for (const Content *content = contents->items + contents->count; content-- > contents->items;)
    if (starts_alike(content->cell, cell) && content->cell.size >= cell.size) return content->value;
  return NULL;
}

static void remember(Contents *contents, Cell cell, Node *value) {
  if (contents->count == MOST_KNOWN)
    memmove(contents->items, contents->items + 1, --contents->count * sizeof(Content));
  contents->items[contents->count++] = (Content){cell, value};
}

#define FORGET_IF(contents, content, condition)                                               \
  do {                                                                                        \
    Content *kept = (contents)->items;                                                        \
    for (Content *content = kept; content < (contents)->items + (contents)->count; content++) \
      if (!(condition)) *kept++ = *content;                                                   \
    (contents)->count = (uint32_t)(kept - (contents)->items);                                 \
  } while (0)

// On one side of a test for equality, the value is a constant.
static void learn_equality(Contents *contents, const Node *test, bool holds) {
  if (test->test != (holds ? TEST_EQUAL : TEST_UNEQUAL) || type_is_float(test->from) ||
      !is_constant(test->in[1]))
    return;
  for (Content *content = contents->items; content < contents->items + contents->count; content++)
    if (content->value == test->in[0] && content->cell.size <= type_size(test->from))
      content->value = test->in[1];
}

static void follow_head(Forwarder *f, Contents *contents, Node *move) {
  FORGET_IF(contents, content,
            content->cell.base->is_head &&
                (move->op == IR_SCAN || content->cell.base != move->in[0]));
  for (Content *content = contents->items; content < contents->items + contents->count; content++)
    if (content->cell.base->is_head)
      content->cell =
          (Cell){move, NULL, content->cell.offset - move->number, ALIAS_TAPE, content->cell.size};
  if (move->op == IR_SCAN && keeps_in_values(f->c, &(Node){.aliases = ALIAS_TAPE}))
    remember(contents, (Cell){move, NULL, move->number, ALIAS_TAPE, type_size(move->from)},
             integer(f->g, 0));
}

static void visit(Forwarder *f, Contents *contents, Node *node) {
  bool is_access = (node->op == IR_LOAD || node->op == IR_STORE) && keeps_in_values(f->c, node);
  Node *known = is_access ? content_of(contents, cell_of(node)) : NULL;
  if (known && node->op == IR_LOAD) {
    place_before(f->g, node);
    replace_node(node, emit_bitcast(f->g, known, is_real(node) ? node->type : TYPE_U64));
    return;
  }
  if (known && known == node->in[2]) {
    unlink_node(node);
    return;
  }
  if (writes_memory(node)) FORGET_IF(contents, content, may_write(node, content->cell));
  if (is_access) remember(contents, cell_of(node), node->op == IR_LOAD ? node : node->in[2]);
  if (node->op == IR_GUARD) learn_equality(contents, node, true);
  if (node->op == IR_SHIFT || node->op == IR_SCAN) follow_head(f, contents, node);
}

// ---- Joins ----

static void add_incoming(Graph *g, Node *phi, BasicBlock *from, Node *value) {
  place_before(g, from->last);
  APPEND(g, &phi->incoming, emit_bitcast(g, value, phi->type));
}

static Node *head_phi(const BasicBlock *block) {
  EACH_PHI(phi, block)
    if (phi->is_head) return phi;
  return NULL;
}

// What a cell holds at the end of a predecessor, where the head may be another.
static Node *content_before(const Forwarder *f, const BasicBlock *block, const Node *head,
                            uint32_t index, Cell cell) {
  if (head && cell.base == head) cell.base = resolve(head->incoming.items[index]);
  return content_of(f->at_ends[block->predecessors.items[index].block->order], cell);
}

static void join(Forwarder *f, BasicBlock *block, Contents *contents) {
  const EdgeList *edges = &block->predecessors;
  const Contents *first = f->at_ends[edges->items[0].block->order];
  Node *head = head_phi(block);
  for (const Content *content = first->items; content < first->items + first->count; content++) {
    Cell cell = content->cell;
    if (head && cell.base == resolve(head->incoming.items[0])) cell.base = head;
    Node *value = content->value;
    bool varies = false;
    for (uint32_t i = 0; value && i < edges->count; i++) {
      Node *other = content_before(f, block, head, i, cell);
      varies |= other != content->value;
      if (!other) value = NULL;
    }
    // A phi is a copy in each predecessor, which is worth less than a load only in registers.
    if (!value || (varies && (edges->count > 4 ||
                              !(f->c->unit->backend->has_cheap_instructions || cell.size < 8))))
      continue;
    if (varies)
      value =
          new_phi(f->g, block,
                  is_real(value) && type_size(value->type) == cell.size ? value->type : TYPE_U64);
    for (uint32_t i = 0; varies && i < edges->count; i++)
      add_incoming(f->g, value, edges->items[i].block, content_before(f, block, head, i, cell));
    remember(contents, cell, value);
  }
}

// ---- Loops ----

typedef enum { UNTOUCHED, STORED_WHOLE, DISTURBED } Fate;

static Fate fate_in_loop(const Forwarder *f, Cell cell) {
  Fate fate = UNTOUCHED;
  if (f->writes.count > MOST_WRITES_COMPARED) return DISTURBED;
  for (uint32_t i = 0; i < f->writes.count; i++) {
    const Node *write = f->writes.items[i];
    if (!may_write(write, cell)) continue;
    if (write->op != IR_STORE || !starts_alike(cell_of(write), cell) ||
        type_size(write->type) != cell.size)
      return DISTURBED;
    fate = STORED_WHOLE;
  }
  return fate;
}

static Node *load_at_end(Forwarder *f, BasicBlock *block, const Node *load) {
  Node *known = content_of(f->at_ends[block->order], cell_of(load));
  place_before(f->g, block->last);
  return known ? known
               : insert_node(f->g, &(Node){IR_LOAD, load->type, .in = {load->in[0], load->in[1]},
                                           .number = load->number, .aliases = load->aliases,
                                           .guard = load->guard});
}

// A cell that the loop reaches in one way only is loaded before it, and carried round.
static void carry_round(Forwarder *f, const Loop *loop, Contents *contents, const Node *load) {
  BasicBlock *preheader = preheader_of(loop);
  const Node *parts[] = {load->in[0], load->in[1], load->guard};
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    if (parts[i] && loop_contains(loop, parts[i]->block)) return;
  if (!keeps_in_values(f->c, load) || contents->count == MOST_KNOWN ||
      load->block->weight < preheader->weight || content_of(contents, cell_of(load)))
    return;
  Fate fate = fate_in_loop(f, cell_of(load));
  if (fate == DISTURBED) return;
  Node *value = load_at_end(f, preheader, load);
  if (fate == STORED_WHOLE) {
    Node *phi = new_phi(f->g, loop->header, load->type);
    add_incoming(f->g, phi, preheader, value);
    PUSH(f->g->pool, &f->open_phis, (OpenPhi){phi, load});
    value = phi;
  }
  remember(contents, cell_of(load), value);
}

static void enter_loop(Forwarder *f, const Loop *loop, Contents *contents) {
  Graph *g = f->g;
  f->writes.count = 0;
  for (uint32_t i = loop->header->order; i <= loop->last; i++) {
    EACH_NODE(node, g->blocks.items[i]) {
      resolve_inputs(node);
      if (writes_memory(node)) APPEND(g, &f->writes, node);
    }
  }
  for (uint32_t i = loop->header->order; i <= loop->last; i++)
    EACH_NODE(node, g->blocks.items[i])
      if (node->op == IR_LOAD) carry_round(f, loop, contents, node);
  const Contents *before = f->at_ends[preheader_of(loop)->order];
  for (const Content *content = before->items; content < before->items + before->count; content++)
    if (contents->count < MOST_KNOWN && !content_of(contents, content->cell) &&
        fate_in_loop(f, content->cell) == UNTOUCHED)
      remember(contents, content->cell, content->value);
}

static void enter_block(Forwarder *f, BasicBlock *block, Contents *contents) {
  const EdgeList *edges = &block->predecessors;
  bool closes_cycle = false;
  for (uint32_t i = 0; i < edges->count; i++)
    closes_cycle |= edges->items[i].block->order >= block->order;
  contents->count = 0;
  if (closes_cycle) {
    if (block->loop && block->loop->header == block && is_shallow(block->loop))
      enter_loop(f, block->loop, contents);
  } else if (edges->count > 1) {
    join(f, block, contents);
  } else if (edges->count == 1) {
    const BasicBlock *above = edges->items[0].block;
    const Contents *before = f->at_ends[above->order];
    memcpy(contents->items, before->items, (contents->count = before->count) * sizeof(Content));
    if (above->last->op == IR_BRANCH)
      learn_equality(contents, above->last, above->successors.items[0].block == block);
  }
}

void forward_memory(Compilation *c) {
  Graph *g = &c->graph;
  Forwarder f = {c, g, .at_ends = graph_alloc(g, g->blocks.count, sizeof(Contents *))};
  Contents *all = pool_grow(g->pool, NULL, &(size_t){0}, g->blocks.count, sizeof(Contents));
  EACH_BLOCK(block, g) {
    Contents *contents = f.at_ends[block->order] = &all[block->order];
    enter_block(&f, block, contents);
    EACH_NODE(node, block) {
      resolve_inputs(node);
      visit(&f, contents, node);
    }
  }
  for (const OpenPhi *open = f.open_phis.items; f.open_phis.count > 0;
       open++, f.open_phis.count--) {
    const EdgeList *edges = &open->phi->block->predecessors;
    for (uint32_t i = 1; i < edges->count; i++)
      add_incoming(g, open->phi, edges->items[i].block,
                   load_at_end(&f, edges->items[i].block, open->load));
  }
  pool_release(g->pool, all);
}

void drop_dead_stores(Graph *g) {
  EACH_BLOCK(block, g) {
    Contents overwritten;
    overwritten.count = 0;
    for (Node *node = block->last, *previous; node; node = previous) {
      previous = node->previous;
      if (node->snapshot)
        overwritten.count = 0;
      else if (node->op == IR_LOAD)
        FORGET_IF(&overwritten, content, may_overlap(cell_of(node), content->cell));
      else if (node->op == IR_CALL)
        FORGET_IF(&overwritten, content, node->aliases & content->cell.aliases);
      else if (node->op == IR_STORE && content_of(&overwritten, cell_of(node)))
        unlink_node(node);
      else if (node->op == IR_STORE)
        remember(&overwritten, cell_of(node), node);
    }
  }
}
