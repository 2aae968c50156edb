#include "vm/optimizer/lower/lifetimes.h"

// A use in another block than the value's own. Those of one value are a list.
typedef struct FarUse {
  BasicBlock *block;
  struct FarUse *next;
} FarUse;

typedef struct {
  Graph *g;
  const Backend *backend;
  Lifetimes result;
  FarUse **far_uses; // by id
} Analysis;

// NOLINTNEXTLINE(misc-no-recursion): fused nodes nest a few deep
void list_inputs(Node *node, const Backend *backend, Inputs *inputs) {
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) {
    Node *input = node->in[i];
    if (!input || input->is_head || (is_constant(input) && backend->takes_immediate(node, i)))
      continue;
    if (input->is_fused) {
      list_inputs(input, backend, inputs);
    } else {
      inputs->items[inputs->count].user = node;
      inputs->items[inputs->count++].index = i;
    }
  }
}

static uint32_t uses_before(const Allocation *allocation, uint32_t position) {
  uint32_t low = 0;
  for (uint32_t high = allocation->use_count; low < high;) {
    uint32_t middle = (low + high) / 2;
    if (allocation->uses[middle].position < position)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

float weight_of_uses(const Node *value, uint32_t first, uint32_t last) {
  const Allocation *allocation = value->allocation;
  uint32_t start = uses_before(allocation, first);
  uint32_t end = uses_before(allocation, last + 1);
  if (start >= end) return 0;
  return allocation->uses[end - 1].weight_so_far -
         (start ? allocation->uses[start - 1].weight_so_far : 0);
}

uint32_t next_use(const Node *value, uint32_t position) {
  uint32_t index = uses_before(value->allocation, position + 1);
  return index < value->allocation->use_count ? value->allocation->uses[index].position : NONE;
}

// ---- Uses ----

static void give_allocation(Graph *g, Node *node, uint32_t position) {
  node->allocation = graph_alloc(g, 1, sizeof(Allocation));
  *node->allocation = (Allocation){NOWHERE,
                                   {NOWHERE, NOWHERE, NOWHERE, NOWHERE},
                                   .position = position,
                                   .slot = NOWHERE,
                                   .last_register = NOWHERE};
}

static void note_use(Analysis *a, Node *value, const Node *user, float weight) {
  if (!value->allocation) {
    give_allocation(a->g, value, 0);
    APPEND(a->g, &a->result.constants, value);
  }
  Allocation *allocation = value->allocation;
  FarUse **far_uses = &a->far_uses[value->id];
  if (value->block && value->block != user->block &&
      !(*far_uses && (*far_uses)->block == user->block)) {
    FarUse *use = graph_alloc(a->g, 1, sizeof *use);
    *use = (FarUse){user->block, *far_uses};
    *far_uses = use;
  }
  if (weight == 0 || !a->backend->integer_registers) return;
  uint32_t count = allocation->use_count++;
  if (count == allocation->use_capacity)
    allocation->uses =
        graph_grow(a->g, allocation->uses, count, &allocation->use_capacity, sizeof(Use));
  allocation->uses[count] = (Use){user->allocation->position,
                                  weight + (count ? allocation->uses[count - 1].weight_so_far : 0)};
}

// NOLINTNEXTLINE(misc-no-recursion): a recipe is small
static void note_leaves(Analysis *a, Node *value, Node *user) {
  if (is_constant(value)) return;
  if (has_proxy(value, user)) value = value->proxy;
  if (is_at_hand(value, user)) {
    APPEND(a->g, &user->allocation->leaves, value);
    note_use(a, value, user, 0);
    return;
  }
  for (unsigned i = 0; i < COUNT_OF(value->in) && value->in[i]; i++)
    note_leaves(a, value->in[i], user);
}

// Which phis an instruction needs, and not only the exits.
static void find_needed(Graph *g) {
  NodeList waiting = {0};
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      for (unsigned i = 0; i < COUNT_OF(node->in); i++)
        if (node->in[i] && node->in[i]->op == IR_PHI) APPEND(g, &waiting, node->in[i]);
  while (waiting.count > 0) {
    const Node *phi = POP(&waiting);
    if (phi->op != IR_PHI || phi->allocation->is_needed) continue;
    phi->allocation->is_needed = true;
    EACH_ITEM(value, &phi->incoming) APPEND(g, &waiting, *value);
  }
}

// The operands of phis are used at the jump to them.
static void note_phi_operands(Analysis *a, BasicBlock *block) {
  const BasicBlock *next = block->successors.items[0].block;
  uint32_t index = next->first->op == IR_PHI ? predecessor_index(next, block) : 0;
  EACH_PHI(phi, next) {
    Node *value = phi->incoming.items[index];
    if (phi->is_head || is_moved_as_immediate(value, a->backend)) continue;
    note_use(a, value, block->last, phi->allocation->is_needed && value != phi ? block->weight : 0);
    if (is_constant(value)) continue;
    APPEND(a->g, &block->last->allocation->leaves, value);
    float weight = next->order <= block->order ? 2 * block->weight : block->weight;
    if (value == phi || weight <= value->allocation->phi_weight) continue;
    value->allocation->phi = phi;
    value->allocation->phi_weight = weight;
  }
}

static void note_uses(Analysis *a, BasicBlock *block) {
  EACH_NODE(node, block) {
    if (node->is_fused) continue;
    Inputs inputs;
    inputs.count = 0;
    list_inputs(node, a->backend, &inputs);
    for (unsigned i = 0; i < inputs.count; i++)
      note_use(a, inputs.items[i].user->in[inputs.items[i].index], node, block->weight);
    for (uint32_t i = 0; node->snapshot && i < node->snapshot->count; i++)
      note_leaves(a, node->snapshot->entries[i].value, node);
  }
  if (block->last->op == IR_GOTO) note_phi_operands(a, block);
}

// ---- Liveness ----

// A value is live in each block on the way back from a use to where it is made.
static void spread(Analysis *a, Node *value, EdgeList *waiting) {
  uint32_t visited = new_mark(a->g);
  for (const FarUse *use = a->far_uses[value->id]; use; use = use->next)
    APPEND(a->g, waiting, (Edge){.block = use->block});
  while (waiting->count > 0) {
    BasicBlock *block = POP(waiting).block;
    pool_tick(a->g->pool);
    if (block == value->block || block->mark == visited) continue;
    block->mark = visited;
    APPEND(a->g, &a->result.live_in[block->order], value);
    for (uint32_t i = 0; i < block->predecessors.count; i++)
      APPEND(a->g, waiting, block->predecessors.items[i]);
  }
}

static void note_last_use(Graph *g, Node *value, Node *user, uint32_t live) {
  if (value->mark == live || is_constant(value)) return;
  value->mark = live;
  APPEND(g, &user->allocation->dying, value);
}

static void find_deaths(Analysis *a, const BasicBlock *block) {
  uint32_t live = new_mark(a->g);
  for (uint32_t i = 0; i < block->successors.count; i++) {
    const NodeList *after = &a->result.live_in[block->successors.items[i].block->order];
    for (uint32_t j = 0; j < after->count; j++) after->items[j]->mark = live;
  }
  for (Node *node = block->last; node && node->op != IR_PHI; node = node->previous) {
    if (node->is_fused) continue;
    Allocation *allocation = node->allocation;
    Inputs inputs;
    inputs.count = 0;
    allocation->is_unused = node->mark != live;
    list_inputs(node, a->backend, &inputs);
    for (unsigned i = 0; i < inputs.count; i++)
      note_last_use(a->g, inputs.items[i].user->in[inputs.items[i].index], node, live);
    for (uint32_t i = 0; i < allocation->leaves.count; i++) {
      if (node->op == IR_GOTO)
        allocation->leaves.items[i]->mark = live;
      else
        note_last_use(a->g, allocation->leaves.items[i], node, live);
    }
  }
}

Lifetimes find_lifetimes(Graph *g, const Backend *backend) {
  Analysis a = {g,
                backend,
                {.live_in = graph_alloc(g, g->blocks.count, sizeof(NodeList))},
                graph_alloc(g, g->node_count, sizeof(FarUse *))};
  uint32_t position = 0;
  EdgeList waiting = {0};
  EACH_BLOCK(block, g)
    EACH_NODE(node, block) give_allocation(g, node, ++position);
  find_needed(g);
  EACH_BLOCK(block, g) note_uses(&a, block);
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      if (a.far_uses[node->id]) spread(&a, node, &waiting);
  EACH_BLOCK(block, g) find_deaths(&a, block);
  return a.result;
}
