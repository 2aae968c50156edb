// Replaces loads by the values that are known to be there, also round loops. Stores stay, so an
// exit never has memory to restore.
#include "vm/optimizer/ir/contents.h"

enum { MOST_WRITES_COMPARED = 128 }; // in a loop, with each cell; it keeps the pass linear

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

// ---- What is known ----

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
          (Cell){move, NULL, content->cell.offset - move->offset, ALIAS_TAPE, content->cell.size};
  if (move->op == IR_SCAN)
    remember(contents, (Cell){move, NULL, move->offset, ALIAS_TAPE, type_size(move->from)},
             integer(f->g, 0));
}

static void visit(Forwarder *f, Contents *contents, Node *node) {
  Node *known = is_access(node) ? content_of(contents, cell_of(node)) : NULL;
  if (known && !is_constant(known) && !keeps_in_values(f->c, node->aliases, node->block))
    known = NULL;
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
  if (is_access(node)) remember(contents, cell_of(node), node->op == IR_LOAD ? node : node->in[2]);
  if (node->op == IR_GUARD) learn_equality(contents, node, true);
  if (node->op == IR_SHIFT || node->op == IR_SCAN) follow_head(f, contents, node);
}

// ---- Joins ----

static void add_value_from(Graph *g, Node *phi, BasicBlock *from, Node *value) {
  place_before(g, from->last);
  add_incoming(g, phi, value);
}

// What a cell holds at the end of a predecessor, where the head may be another.
static Node *content_before(const Forwarder *f, const BasicBlock *block, const Node *head,
                            uint32_t index, Cell cell) {
  if (head && cell.base == head) cell.base = resolve(head->incoming.items[index]);
  return content_of(f->at_ends[block->predecessors.items[index].block->order], cell);
}

static Node *phi_of_cell(Forwarder *f, BasicBlock *block, Node *head, Cell cell,
                         const Node *first) {
  bool stays_real = is_real(first) && type_size(first->type) == cell.size;
  Node *phi = new_phi(f->g, block, stays_real ? first->type : TYPE_U64);
  phi->size = cell.size;
  for (uint32_t i = 0; i < block->predecessors.count; i++)
    add_value_from(f->g, phi, block->predecessors.items[i].block,
                   content_before(f, block, head, i, cell));
  return phi;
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
    if (!value || (varies && (edges->count > 4 || !keeps_in_values(f->c, cell.aliases, block) ||
                              (f->c->unit->backend->is_threaded && cell.size == 8))))
      continue;
    remember(contents, cell, varies ? phi_of_cell(f, block, head, cell, value) : value);
  }
}

// ---- Loops ----

typedef enum { UNTOUCHED, STORED_WHOLE, DISTURBED } Fate;

static Fate fate_in_loop(const Forwarder *f, Cell cell) {
  Fate fate = UNTOUCHED;
  if (f->writes.count > MOST_WRITES_COMPARED) return DISTURBED;
  pool_spend(f->g->pool, 3 * (uint64_t)f->writes.count);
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

// What a load at the top of a loop would give, at the end of one of the ways there.
static Node *load_on_way(Forwarder *f, const BasicBlock *header, uint32_t way, const Node *load) {
  BasicBlock *block = header->predecessors.items[way].block;
  Cell cell = cell_of(load);
  if (cell.base->block == header) cell.base = resolve(cell.base->incoming.items[way]);
  Node *known = content_of(f->at_ends[block->order], cell);
  place_before(f->g, end_of_work(block));
  return known ? known
               : insert_node(f->g, &(Node){IR_LOAD, load->type, .in = {cell.base, cell.index},
                                           .offset = load->offset, .aliases = load->aliases,
                                           .guard = load->guard});
}

// A phi that an earlier run of this pass has made for the cell still holds it.
static Node *open_phi(Forwarder *f, const Loop *loop, const Node *load) {
  EACH_PHI(phi, loop->header)
    if (phi->carries && phi->carries->type == load->type &&
        starts_alike(cell_of(phi->carries), cell_of(load)))
      return phi;
  Node *value = load_on_way(f, loop->header, 0, load);
  Node *phi = new_phi(f->g, loop->header, load->type);
  phi->carries = load;
  phi->size = type_size(load->type);
  add_value_from(f->g, phi, preheader_of(loop), value);
  PUSH(f->g->pool, &f->open_phis, (OpenPhi){phi, load});
  return phi;
}

// Whether the load is from a head that walks, and the last iteration has left that cell a value.
static bool is_handed_on(const Forwarder *f, const Loop *loop, const Node *load) {
  const Node *head = load->in[0];
  if (head != head_phi(loop->header) || head->incoming.count != 2) return false;
  const Node *shift = resolve(head->incoming.items[1]);
  Cell cell = cell_of(load);
  cell.offset += shift->offset;
  return shift->op == IR_SHIFT && resolve(shift->in[0]) == head &&
         fate_in_loop(f, cell) == STORED_WHOLE && applies(f->g, WITH_HANDED_ON);
}

// A cell that the loop reaches in one way only is loaded before it, and carried round.
static void carry_round(Forwarder *f, const Loop *loop, Contents *contents, const Node *load) {
  if (!keeps_in_values(f->c, load->aliases, loop->header) || contents->count == MOST_KNOWN ||
      load->block->weight < preheader_of(loop)->weight || content_of(contents, cell_of(load)))
    return;
  if (is_handed_on(f, loop, load)) remember(contents, cell_of(load), open_phi(f, loop, load));
  if (!stays_in_place(load, loop)) return;
  Fate fate = fate_in_loop(f, cell_of(load));
  if (fate == DISTURBED) return;
  remember(contents, cell_of(load),
           fate == UNTOUCHED ? load_on_way(f, loop->header, 0, load) : open_phi(f, loop, load));
}

static void enter_loop(Forwarder *f, const Loop *loop, Contents *contents) {
  Graph *g = f->g;
  f->writes.count = 0;
  for (uint32_t i = loop->header->order; i <= loop->last; i++) {
    EACH_NODE(node, g->blocks.items[i]) {
      pool_tick(g->pool);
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
    copy_contents(contents, f->at_ends[above->order]);
    if (above->last->op == IR_BRANCH)
      learn_equality(contents, above->last, above->successors.items[0].block == block);
  }
}

void forward_memory(Compilation *c) {
  Graph *g = &c->graph;
  if (!applies(g, WITH_LOAD_FORWARDING)) return;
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
      add_value_from(g, open->phi, edges->items[i].block,
                     load_on_way(&f, open->phi->block, i, open->load));
  }
  pool_release(g->pool, all);
}
