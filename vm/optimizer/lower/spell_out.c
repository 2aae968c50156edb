// For machine code: loads, tests and jumps in place of what threaded code has one operation for. So
// a back end for a processor knows nothing of scans, the tape's ends, streams or blocks.
//
// The cycle of a scan has no poll, so this comes after the terms for the fuel are set.
#include "vm/optimizer/compilation.h"

// A vector would have to wait for the stores just before it, and many scans are short. So the first
// cells are tested one by one. Cells that are further apart than WIDEST_VECTOR_STRIDE are tested
// that way for LONG_SCAN bytes, since a vector has few of them.
enum {
  PROBES_BEFORE_VECTORS = 6,
  PROBES_IN_LOOP = 4,
  WIDEST_VECTOR_STRIDE = 4,
  LONG_SCAN = 1 << 12
};

static Node *load_from(Graph *g, Node *base, int64_t offset, Type type) {
  Node *load =
      insert_node(g, &(Node){IR_LOAD, type, .is_extended = true, .in = {base}, .offset = offset});
  load->aliases = base->is_head ? ALIAS_TAPE : ALIAS_UNIT;
  return load;
}

static Node *address_constant(Graph *g, const void *address) {
  return integer(g, (int64_t)address_bits(address));
}

// A guard that leaves as the node would.
static Node *require(Graph *g, const Node *node, Comparison c) {
  Node guard = test_node(IR_GUARD, c);
  guard.reason = node->reason;
  guard.snapshot = node->snapshot;
  if (node->op == IR_ROOM) guard.range = node->range;
  return insert_node(g, &guard);
}

// ---- The tape ----

static void check_end(Compilation *c, const Node *node, Node *place, bool is_high) {
  Node *end = input_of(c, variable_number(c, is_high ? VARIABLE_TAPE_HIGH : VARIABLE_TAPE_LOW, 0));
  require(&c->graph, node,
          (Comparison){TEST_NOT_LESS, TYPE_I64, is_high ? end : place, is_high ? place : end});
}

static Node *past_head(Graph *g, Node *head, int64_t distance) {
  return insert_node(g, &(Node){IR_ADD, TYPE_U64, .in = {head, integer(g, distance)}});
}

static Node *shift_head(Graph *g, Node *head, int64_t distance) {
  return insert_node(
      g, &(Node){IR_SHIFT, TYPE_U64, .is_head = true, .in = {head}, .offset = distance});
}

static Node *new_head_phi(Graph *g, BasicBlock *block) {
  Node *phi = new_phi(g, block, TYPE_U64);
  phi->is_head = true;
  return phi;
}

static void bring_head(Graph *g, Node *head, Node *phi) {
  APPEND(g, &phi->incoming, head);
  end_with_goto(g, phi->block);
}

// Goes on to the phi if the scan ends at this head.
static void probe(Graph *g, const Node *scan, Node *head, Node *phi) {
  Node *cell = load_from(g, head, scan->offset, unsigned_type(type_size(scan->from)));
  BasicBlock *hit =
      end_with_branch(g, (Comparison){TEST_UNEQUAL, cell->type, cell, integer(g, 0)}, 2, 1);
  BasicBlock *miss = g->block;
  g->block = hit;
  bring_head(g, head, phi);
  g->block = miss;
}

// Returns the head, at a cell that is not 0.
static Node *probe_cells(Graph *g, const Node *scan, Node *head, Node *found) {
  bool loops = llabs(scan->stride) > WIDEST_VECTOR_STRIDE;
  Node *end = loops ? past_head(g, head, scan->stride > 0 ? LONG_SCAN : -LONG_SCAN) : NULL;
  Node *top = loops ? new_head_phi(g, new_block(g)) : NULL;
  if (loops) {
    bring_head(g, head, top);
    g->block = (head = top)->block;
  }
  for (int i = 0; i < (loops ? PROBES_IN_LOOP : PROBES_BEFORE_VECTORS); i++)
    probe(g, scan, head = shift_head(g, head, scan->stride), found);
  if (!loops) return head;
  Comparison is_short = {TEST_LESS, TYPE_I64, scan->stride > 0 ? head : end,
                         scan->stride > 0 ? end : head};
  BasicBlock *is_long = end_with_branch(g, is_short, LONG_SCAN, 0);
  bring_head(g, head, top);
  g->block = is_long;
  return head;
}

static void spell_out_scan(Compilation *c, Node *scan) {
  Graph *g = &c->graph;
  Node *done = new_head_phi(g, split_block(g, scan->next));
  Node *found = new_head_phi(g, new_block(g));
  replace_node(scan, done);
  probe(g, scan, scan->in[0], done);
  Node *head = probe_cells(g, scan, scan->in[0], found);
  Scanner scanner = make_scanner((int32_t)scan->stride, type_log_size(scan->from));
  Node *kept = address_constant(g, pool_copy(&c->unit->pool, &scanner, sizeof scanner));
  Node *distance =
      insert_node(g, &(Node){IR_CALL, TYPE_U64, .in = {past_head(g, head, scan->offset), kept},
                             .helper = HELPER_SCAN});
  require(g, scan, (Comparison){TEST_UNEQUAL, TYPE_U64, distance, integer(g, 0)});
  bring_head(g,
             insert_node(g, &(Node){IR_TRAVEL, TYPE_U64, .is_head = true, .in = {head, distance}}),
             found);
  g->block = found->block;
  check_end(c, scan, found, scan->stride > 0);
  bring_head(g, found, done);
}

// ---- The rest ----

// Returns where the byte is, plus one.
static Node *advance_stream(Compilation *c, const Node *node, size_t cursor, size_t end) {
  Graph *g = &c->graph;
  Type type = unsigned_type(sizeof(uint8_t *));
  Node *streams = address_constant(g, &c->machine->streams);
  Node *place = load_from(g, streams, (int64_t)cursor, type);
  require(g, node, (Comparison){TEST_LESS, type, place, load_from(g, streams, (int64_t)end, type)});
  place = emit_offset(g, place, 1);
  insert_node(g, &(Node){IR_STORE, type, .in = {streams, NULL, place}, .offset = (int64_t)cursor});
  return place;
}

static Node *load_field(Graph *g, const Node *node) {
  static const int64_t offsets[] = {[FIELD_BYTES] = offsetof(Block, bytes),
                                    [FIELD_READABLE] = offsetof(Block, readable),
                                    [FIELD_WRITABLE] = offsetof(Block, writable)};
  return load_from(g, node->in[0], offsets[node->field],
                   node->field == FIELD_BYTES ? unsigned_type(sizeof(uint8_t *)) : TYPE_U64);
}

// The slice may have been overdrawn, by no more than the margin.
static Node *add_up_fuel(Compilation *c) {
  Graph *g = &c->graph;
  Node *slice = insert_node(g, &(Node){IR_SLICE, .type = TYPE_U64});
  Node *sum = emit_binary(g, IR_ADD, slice,
                          load_from(g, address_constant(g, &c->unit->reserve), 0, TYPE_U64));
  return emit_select(g, (Comparison){TEST_LESS, TYPE_I64, sum, integer(g, 0)}, integer(g, 0), sum);
}

// Returns what takes the node's place, or NULL if it stays.
static Node *spell_out_node(Compilation *c, Node *node) {
  Graph *g = &c->graph;
  Node *place;
  switch (node->op) {
  case IR_ROOM:
    if (node->range.min) check_end(c, node, past_head(g, node->in[0], node->range.min), false);
    if (node->range.max) check_end(c, node, past_head(g, node->in[0], node->range.max), true);
    return node->in[0];
  case IR_PUT:
    place = advance_stream(c, node, offsetof(Streams, out), offsetof(Streams, out_limit));
    return insert_node(g,
                       &(Node){IR_STORE, TYPE_U8, .in = {place, NULL, node->in[0]}, .offset = -1});
  case IR_GET:
    place = advance_stream(c, node, offsetof(Streams, in), offsetof(Streams, in_end));
    return load_from(g, place, -1, TYPE_U8);
  case IR_FIELD: return load_field(g, node);
  case IR_FUEL: return add_up_fuel(c);
  default: return NULL;
  }
}

void spell_out(Compilation *c) {
  Graph *g = &c->graph;
  NodeList scans = {0};
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) {
      resolve_inputs(node);
      place_before(g, node);
      if (node->op == IR_SCAN) APPEND(g, &scans, node);
      Node *replacement = spell_out_node(c, node);
      if (replacement) replace_node(node, replacement);
    }
  // The last first, so that no node changes its block twice.
  for (uint32_t i = scans.count; i-- > 0;) {
    g->address = scans.items[i]->address;
    spell_out_scan(c, scans.items[i]);
  }
  if (scans.count > 0) analyze_flow(g);
  remove_dead_nodes(g);
}
