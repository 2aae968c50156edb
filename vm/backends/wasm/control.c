// WebAssembly has no goto: it can only leave a block that is open, or repeat a loop that is.
//
// So the basic blocks keep their order, and each that is jumped back to starts a loop that reaches
// as far as it must. A jump ahead leaves a block that ends just before its target. A cycle with
// several ways in, such as recursion makes, is always entered at its top, where the local `next`
// says how far to skip.
#include "vm/backends/wasm/writer.h"

// What is known of each basic block, by its order.
typedef struct {
  uint32_t loop_end; // if it starts a loop, one past its last block; otherwise 0
  uint32_t outer;    // the start of the loop that holds it, other than its own; or NONE
  bool dispatches;   // its loop is entered in the middle too
  bool is_entry;     // the outer loop is entered here, or in the loop that starts here
  WasmLabel ahead, back;
} Layout;

typedef struct {
  Writer *w;
  WasmFunction *f;
  Graph *g;
  Layout *layout;
  uint32_t next; // the local
} Control;

// The block that follows this one, or the whole of the loop that it starts.
static uint32_t after(const Control *c, uint32_t order) {
  return MAX(c->layout[order].loop_end, order + 1);
}

static void find_loops(Control *c) {
  Layout *layout = c->layout;
  EACH_BLOCK(block, c->g) {
    layout[block->order].outer = NONE;
    EACH_ITEM(edge, &block->successors)
      if (edge->block->order <= block->order)
        layout[edge->block->order].loop_end = block->order + 1;
  }
  for (uint32_t start = (uint32_t)c->g->blocks.count; start-- > 0;) {
    for (uint32_t inner = start + 1; inner < layout[start].loop_end; inner = after(c, inner)) {
      layout[inner].outer = start;
      layout[start].loop_end = MAX(layout[start].loop_end, after(c, inner));
    }
  }
}

// Where a jump really lands: at the top of the outermost loop that it enters, if there is one.
static uint32_t landing_of(const Control *c, uint32_t from, uint32_t to) {
  for (; c->layout[to].outer != NONE && c->layout[to].outer > from; to = c->layout[to].outer)
    c->layout[to].is_entry = c->layout[c->layout[to].outer].dispatches = true;
  return to;
}

// ---- Jumps ----

static void write_jump(Control *c, const BasicBlock *from, const BasicBlock *to) {
  const Layout *landing = &c->layout[landing_of(c, from->order, to->order)];
  if (landing->dispatches) {
    wasm_constant(c->f, WASM_I32, to->order);
    wasm_op_with(c->f, WASM_SET, c->next);
  }
  wasm_branch(c->f, WASM_BR, to->order > from->order ? landing->ahead : landing->back);
}

static void write_branch(Control *c, const Node *node) {
  const Edge *edges = node->block->successors.items;
  unsigned rarer = edges[1].block->weight < edges[0].block->weight;
  push_test(c->w, node, rarer == 0);
  wasm_open(c->f, WASM_IF);
  write_jump(c, node->block, edges[rarer].block);
  wasm_close(c->f);
  write_jump(c, node->block, edges[!rarer].block);
}

static void write_switch(Control *c, const Node *node) {
  const EdgeList *edges = &node->block->successors;
  CaseTable cases = case_table(c->f->pool, node);
  uint32_t *arms = graph_alloc(c->g, cases.count, sizeof *arms); // 0 is the exit's
  for (uint32_t i = 0; i < edges->count; i++) arms[edges->items[i].key - cases.low] = i + 1;
  for (uint32_t i = 0; i <= edges->count; i++) wasm_open(c->f, WASM_BLOCK);
  push_input(c->w, node, 0, WASM_I64);
  wasm_constant(c->f, WASM_I64, UINT32_MAX);
  wasm_op(c->f, WASM_I64_EQ + WASM_GT + UNSIGNED);
  wasm_branch(c->f, WASM_BR_IF, c->f->depth);
  push_input(c->w, node, 0, WASM_I32);
  wasm_constant(c->f, WASM_I32, cases.low);
  wasm_op(c->f, WASM_I32_ADD + WASM_SUB);
  wasm_op_with(c->f, WASM_BR_TABLE, cases.count);
  for (uint32_t i = 0; i < cases.count; i++) wasm_operand(c->f, arms[i]);
  wasm_operand(c->f, 0);
  wasm_close(c->f);
  write_exit(c->w, node);
  EACH_ITEM(edge, edges) {
    wasm_close(c->f);
    write_jump(c, node->block, edge->block);
  }
}

// ---- Blocks ----

// Opens a block for each member of a loop, or of the function, but the first. The last is
// outermost.
static void open_members(Control *c, uint32_t second, uint32_t end) {
  IndexVector members = {0};
  for (uint32_t member = second; member < end; member = after(c, member))
    PUSH(c->f->pool, &members, member);
  for (size_t i = members.count; i-- > 0;)
    c->layout[members.items[i]].ahead = wasm_open(c->f, WASM_BLOCK);
  while (members.count > 0) {
    uint32_t member = POP(&members);
    if (!c->layout[member].is_entry) continue;
    wasm_op_with(c->f, WASM_GET, c->next);
    wasm_constant(c->f, WASM_I32, member);
    wasm_op(c->f, WASM_I32_EQ + WASM_GE);
    wasm_branch(c->f, WASM_BR_IF, c->layout[member].ahead);
  }
  pool_release(c->f->pool, members.items);
}

static void write_block(Control *c, const BasicBlock *block) {
  Layout *layout = &c->layout[block->order];
  const Node *last = block->last;
  // Every block ends in a jump, so the loops that end here need only be closed.
  while (block->order > 0 && c->f->depth >= layout->ahead) wasm_close(c->f);
  if (layout->loop_end) {
    layout->back = wasm_open(c->f, WASM_LOOP);
    open_members(c, block->order + 1, layout->loop_end);
  }
  for (const Node *node = block->first; node != last; node = node->next)
    write_operation(c->w, node);
  switch (last->op) {
  case IR_GOTO: write_jump(c, block, block->successors.items[0].block); break;
  case IR_BRANCH: write_branch(c, last); break;
  case IR_SWITCH: write_switch(c, last); break;
  case IR_LINK: write_link(c->w, last); break;
  default: write_exit(c->w, last);
  }
}

void write_blocks(Writer *w, Graph *g) {
  Control c = {w, &w->function, g, graph_alloc(g, g->blocks.count, sizeof(Layout)),
               wasm_new_local(&w->function, WASM_I32)};
  find_loops(&c);
  EACH_BLOCK(block, g)
    EACH_ITEM(edge, &block->successors) landing_of(&c, block->order, edge->block->order);
  open_members(&c, 1, (uint32_t)g->blocks.count);
  EACH_BLOCK(block, g) write_block(&c, block);
  while (c.f->depth > w->way_out) wasm_close(c.f);
}
