// Gives each value a slot in the frame, and for as much of its life as it deserves one, a register.
//
// It is one walk in the order of the code. Where a register is wanted and none is free, the value
// that is least use to the loop at hand goes to its slot, where a back end can still reach it.
// Each loop chooses afresh what it starts with. Values that meet in a phi try for the same place,
// so that most edges need no moves. A target without registers gets just the slots.
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/lower/lifetimes.h"
#include "vm/tier/chain.h"

// Registers that a loop leaves for its temporaries, and how many relatives a value looks at.
enum { SPARE_REGISTERS = 2, MOST_RELATIVES = 12 };
// These count for making the code too.
enum { WORK_PER_NODE = 400, WORK_PER_ENTRY = 60 };

typedef struct {
  Node *values[MOST_REGISTERS];
  RegisterSet held;
  RegisterSet dirty; // those whose values are not in their slots yet
} Registers;

typedef struct {
  Home to, from;
  Node *value;
} Move;

typedef struct {
  Compilation *c;
  Graph *g;
  const Backend *backend;
  RegisterSet integer_registers;
  Lifetimes lifetimes;
  Registers *at_starts, *at_ends; // by each block's order
  Registers now;

  IndexVector slot_owners; // for each slot, the mark of the block in which it is taken
  IndexVector temporaries; // the slots that no phi has
  uint32_t block_mark;
  uint32_t first, last, position; // of the loop at hand, and of the node
  VECTOR(Move) moves;
} Allocator;

static RegisterSet registers_for(const Allocator *a, const Node *value) {
  return is_real(value) ? a->backend->real_registers : a->integer_registers;
}

static Home register_of(const Registers *registers, const Node *value) {
  Home likely = value->allocation->last_register;
  if (likely == NOWHERE || registers->values[likely] == value) return likely;
  for (RegisterSet all = registers->held; all;) {
    Home reg = take_bit(&all);
    if (registers->values[reg] == value) return reg;
  }
  return NOWHERE;
}

static Home home_in(const Registers *registers, const Node *value) {
  if (!value->allocation) return NOWHERE;
  Home reg = register_of(registers, value);
  return reg != NOWHERE ? reg : value->allocation->slot;
}

static void add_move(Graph *g, Move move) {
  Node *node = insert_node(g, &(Node){IR_MOVE, move.value->type, .in = {move.value}});
  node->allocation = graph_alloc(g, 1, sizeof(Allocation));
  node->allocation->result = move.to;
  node->allocation->inputs[0] = move.from;
}

// The values whose place this one would like, the best first.
static size_t list_relatives(const Node *value, const Node *relatives[MOST_RELATIVES]) {
  size_t count = 0;
  for (const Node *phi = value->allocation->phi; phi && count < 3; phi = phi->allocation->phi) {
    relatives[count++] = phi;
    if (phi->allocation->slot != NOWHERE && phi->allocation->phi &&
        phi->allocation->phi->block == phi->block)
      break;
  }
  const Node *phis[] = {value, value->allocation->phi};
  for (size_t i = 0; i < COUNT_OF(phis); i++)
    for (uint32_t j = 0; phis[i] && phis[i]->op == IR_PHI && j < MIN(phis[i]->incoming.count, 4);
         j++)
      if (!is_constant(phis[i]->incoming.items[j])) relatives[count++] = phis[i]->incoming.items[j];
  return count;
}

// ---- Slots ----

static Home new_slot(Allocator *a) {
  if (a->c->unit->chain && a->slot_owners.count == FIRST_PENDING_SLOT)
    pool_fail(a->g->pool, ESO_NO_MEMORY);
  PUSH(a->g->pool, &a->slot_owners, 0);
  return (Home)a->slot_owners.count - 1;
}

static Home choose_slot(Allocator *a, const Node *value) {
  const uint32_t *owners = a->slot_owners.items;
  const Node *relatives[MOST_RELATIVES];
  size_t count = list_relatives(value, relatives);
  for (size_t i = 0; i < count; i++) {
    const Allocation *other = relatives[i]->allocation;
    if (other->slot != NOWHERE && owners[other->slot] != a->block_mark &&
        (other->phi || relatives[i]->op == IR_PHI))
      return other->slot;
  }
  // A phi's slot is kept from the temporaries, so that it is free when the next value for it comes.
  if (value->op == IR_PHI || value->allocation->phi) return new_slot(a);
  pool_spend(a->g->pool, a->temporaries.count);
  for (size_t i = 0; i < a->temporaries.count; i++)
    if (owners[a->temporaries.items[i]] != a->block_mark) return a->temporaries.items[i];
  PUSH(a->g->pool, &a->temporaries, new_slot(a));
  return LAST(&a->temporaries);
}

// Those that a chain shares have no owner.
static void set_owner(Allocator *a, Home slot, uint32_t mark) {
  if (slot < a->slot_owners.count) a->slot_owners.items[slot] = mark;
}

static Home shared_slot(const Allocator *a, const Node *node) {
  return a->c->variables.all.items[node->variable].slot;
}

static void give_slot(Allocator *a, Node *value) {
  bool is_shared = value->op == IR_INPUT && a->c->unit->chain;
  Home slot = is_shared ? shared_slot(a, value) : choose_slot(a, value);
  value->allocation->result = value->allocation->slot = slot;
  set_owner(a, slot, a->block_mark);
}

// ---- Registers ----

static void hold(Allocator *a, Home reg, Node *value, bool is_dirty) {
  a->now.values[reg] = value;
  a->now.held = (a->now.held & ~BIT(reg)) | (value ? BIT(reg) : 0);
  a->now.dirty = (a->now.dirty & ~BIT(reg)) | (is_dirty ? BIT(reg) : 0);
  if (value) value->allocation->last_register = reg;
}

static void release(Allocator *a, const Node *value) {
  Home reg = register_of(&a->now, value);
  if (reg != NOWHERE) hold(a, reg, NULL, false);
  set_owner(a, value->allocation->slot, 0);
}

static RegisterSet free_registers(const Allocator *a, const Node *value) {
  return registers_for(a, value) & ~a->now.held;
}

// Its weight in the loop at hand, less for each instruction until its next use.
static float worth_of(const Allocator *a, const Node *value) {
  uint32_t next = next_use(value, a->position);
  bool comes_round = !value->block || value->allocation->position < a->first;
  float weight = weight_of_uses(value, comes_round ? a->first : a->position + 1, a->last);
  // Past the loop's end, the next use is in the next iteration.
  uint32_t distance = next <= a->last
                          ? next - a->position
                          : a->last - a->position + (next_use(value, a->first - 1) - a->first);
  if (weight == 0) return next == NONE ? 0 : 1e-6F;
  return weight * (1 + 16 / (1 + (float)distance)) * (is_constant(value) ? 0.5F : 1);
}

static Home choose_free(const Allocator *a, const Node *value, RegisterSet free) {
  const Node *relatives[MOST_RELATIVES];
  size_t count = list_relatives(value, relatives);
  for (size_t i = 0; i < count; i++) {
    Home reg = relatives[i]->allocation->last_register;
    if (reg != NOWHERE && (free >> reg & 1)) return reg;
  }
  // A result had better not sit where a value that goes round the loop is about to.
  const Loop *loop = a->g->block->loop;
  RegisterSet unclaimed = free & ~(loop ? a->at_starts[loop->header->order].held : 0);
  for (unsigned i = 0; i < COUNT_OF(value->in) && value->op != IR_PHI && value->block; i++) {
    Home reg = value->allocation->inputs[value->op == IR_SELECT ? 3 - i : i];
    if (reg < MOST_REGISTERS && (free >> reg & 1) &&
        ((i == 0 && a->backend->overwrites_operand) || !unclaimed || (unclaimed >> reg & 1)))
      return reg;
  }
  return (Home)__builtin_ctzll(unclaimed ? unclaimed : free);
}

// Frees a register for the value, unless all that have one are worth more. `kept` ones stay.
static Home take_register(Allocator *a, const Node *value, float bias, RegisterSet kept) {
  RegisterSet free = free_registers(a, value);
  if (free) return choose_free(a, value, free);
  Home victim = NOWHERE;
  float least = registers_for(a, value) ? worth_of(a, value) * bias : 0;
  for (RegisterSet all = registers_for(a, value) & ~kept; all;) {
    unsigned reg = take_bit(&all);
    float worth = worth_of(a, a->now.values[reg]);
    if (worth < least) victim = reg;
    least = MIN(least, worth);
  }
  if (victim != NOWHERE && (a->now.dirty >> victim & 1))
    add_move(a->g, (Move){a->now.values[victim]->allocation->slot, victim, a->now.values[victim]});
  return victim;
}

// ---- Nodes ----

static void place_inputs(Allocator *a, Node *node) {
  Inputs inputs;
  inputs.count = 0;
  RegisterSet in_use = 0;
  float least_weight = node->block->weight / (a->backend->reaches_slots ? 1.0F : 8.0F);
  list_inputs(node, a->backend, &inputs);
  for (unsigned i = 0; i < inputs.count; i++) {
    Home reg = register_of(&a->now, inputs.items[i].user->in[inputs.items[i].index]);
    if (reg != NOWHERE) in_use |= BIT(reg);
  }
  for (unsigned i = 0; i < inputs.count; i++) {
    Node *value = inputs.items[i].user->in[inputs.items[i].index];
    bool is_wanted_again = registers_for(a, value) && register_of(&a->now, value) == NOWHERE &&
                           weight_of_uses(value, a->position + 1, a->last) >= least_weight;
    Home reg = is_wanted_again ? take_register(a, value, 0.25F, in_use) : NOWHERE;
    if (reg != NOWHERE) {
      add_move(a->g, (Move){reg, value->allocation->slot, value});
      hold(a, reg, value, false);
      in_use |= BIT(reg);
    }
    inputs.items[i].user->allocation->inputs[inputs.items[i].index] = home_in(&a->now, value);
  }
}

// NOLINTNEXTLINE(misc-no-recursion): a recipe is small
static void add_recipe(Allocator *a, const Node *value, const Node *user) {
  Unit *unit = a->c->unit;
  RecipeStep step = {RECIPE_COMPUTE,       (uint8_t)value->op,   (uint8_t)value->type,
                     (uint8_t)value->from, (uint8_t)value->test, .number = (uint64_t)value->number};
  if (is_constant(value)) {
    step.kind = RECIPE_CONSTANT;
  } else if (has_proxy(value, user)) {
    PUSH(&unit->pool, &unit->recipes,
         (RecipeStep){RECIPE_FRAME, .type = TYPE_U64, .number = home_in(&a->now, value->proxy)});
    add_recipe(a, value->proxy->in[1], user);
    step = (RecipeStep){RECIPE_COMPUTE, IR_SUB, TYPE_U64, .input_count = 2};
  } else if (is_at_hand(value, user)) {
    step = (RecipeStep){RECIPE_FRAME, .type = step.type, .number = home_in(&a->now, value)};
  } else {
    while (step.input_count < COUNT_OF(value->in) && value->in[step.input_count])
      add_recipe(a, value->in[step.input_count++], user);
  }
  PUSH(&unit->pool, &unit->recipes, step);
}

static void add_exit(Allocator *a, const Node *node) {
  Unit *unit = a->c->unit;
  const Snapshot *snapshot = node->snapshot;
  Exit exit = {snapshot->steps,
               snapshot->address,
               snapshot->context,
               snapshot->drift,
               .first_step = (uint32_t)unit->recipes.count,
               .blamed = node->address,
               .amount = node->allocation->inputs[0],
               .op = node->op,
               .reason = node->reason,
               .owner = unit->chain ? unit->chain->current : 0};
  if (node->reason == REASON_ROOM && node->op != IR_SCAN) exit.room = node->range;
  if (node->op == IR_POLL && is_constant(node->in[0])) {
    exit.amount = NOWHERE;
    exit.fixed_amount = (uint64_t)node->in[0]->number;
  }
  for (uint32_t i = 0; i < snapshot->count; i++) {
    add_recipe(a, snapshot->entries[i].value, node);
    PUSH(&unit->pool, &unit->recipes,
         (RecipeStep){RECIPE_ASSIGN,
                      .number = unit->variables.count + snapshot->entries[i].variable});
  }
  exit.step_count = (uint32_t)unit->recipes.count - exit.first_step;
  node->allocation->exit = (uint32_t)unit->exits.count;
  PUSH(&unit->pool, &unit->exits, exit);
}

static void allocate_node(Allocator *a, Node *node) {
  Allocation *allocation = node->allocation;
  Unit *unit = a->c->unit;
  a->position = allocation->position;
  pool_spend(a->g->pool,
             WORK_PER_NODE + (node->snapshot ? node->snapshot->count : 0) * WORK_PER_ENTRY);
  place_before(a->g, node);
  place_inputs(a, node);
  if (node->snapshot) add_exit(a, node);
  for (uint32_t i = 0; i < allocation->dying.count; i++) release(a, allocation->dying.items[i]);
  if (node->op == IR_CALL || node->op == IR_FUNCTION) allocation->held = a->now.held;
  if (node->op == IR_OUTPUT) allocation->result = shared_slot(a, node);
  if (!has_home(node)) return;
  unit->has_reals |= is_real(node);
  give_slot(a, node);
  if (node->op == IR_INPUT) {
    if (!unit->chain) PUSH(&unit->pool, &unit->inputs, (Input){node->variable, allocation->slot});
    return;
  }
  // What only goes to a phi in the frame may as well be made there.
  const Node *phi = allocation->phi;
  bool is_bound_for_frame =
      phi && allocation->use_count <= phi->allocation->is_needed &&
      (!phi->allocation->is_needed ||
       (phi->allocation->slot != NOWHERE && phi->allocation->result == phi->allocation->slot));
  Home reg = is_bound_for_frame || !registers_for(a, node) ? NOWHERE : take_register(a, node, 2, 0);
  if (reg != NOWHERE) {
    hold(a, allocation->result = reg, node, true);
    allocation->held &= ~BIT(reg);
  }
  if (allocation->is_unused) release(a, node);
}

// ---- Blocks ----

typedef struct {
  Node *value;
  float weight;
} Candidate;

static int heaviest_first(const void *left, const void *right) {
  const Candidate *x = left;
  const Candidate *y = right;
  if (x->weight != y->weight) return x->weight < y->weight ? 1 : -1;
  return (x->value->id > y->value->id) - (x->value->id < y->value->id);
}

// Gives the registers of one kind to the values that a loop uses most.
static void choose_for_loop(Allocator *a, const BasicBlock *header, RegisterSet registers,
                            uint32_t last) {
  const NodeList *lists[] = {&a->lifetimes.live_in[header->order], &a->lifetimes.constants};
  struct {
    Candidate *items;
    uint32_t count, capacity;
  } ranking = {0};
  uint32_t first = header->first->allocation->position;
  for (size_t i = 0; i < COUNT_OF(lists); i++) {
    for (uint32_t j = 0; j < lists[i]->count; j++) {
      pool_tick(a->g->pool);
      Node *value = lists[i]->items[j];
      float weight = registers_for(a, value) == registers ? weight_of_uses(value, first, last) : 0;
      if (weight >= header->weight / 8)
        APPEND(a->g, &ranking, (Candidate){value, weight / (is_constant(value) ? 2 : 1)});
    }
  }
  EACH_PHI(phi, header) {
    // In the frame it would be stored as well as loaded.
    if (has_home(phi) && phi->allocation->is_needed && registers_for(a, phi) == registers)
      APPEND(a->g, &ranking, (Candidate){phi, 2 * weight_of_uses(phi, first, last)});
  }
  if (ranking.count > 0) qsort(ranking.items, ranking.count, sizeof(Candidate), heaviest_first);
  uint32_t room = (uint32_t)__builtin_popcountll(registers) - SPARE_REGISTERS;
  uint32_t chosen = new_mark(a->g);
  ranking.count = MIN(ranking.count, room);
  for (uint32_t i = 0; i < ranking.count; i++) ranking.items[i].value->mark = chosen;
  room -= MIN(room, ranking.count + SPARE_REGISTERS); // for values that merely pass through
  for (RegisterSet all = registers; all;) {
    unsigned reg = take_bit(&all);
    const Node *value = a->now.values[reg];
    if (!value || value->mark == chosen) continue;
    if (room > 0 && value->block != header && value->block)
      room--;
    else
      hold(a, reg, NULL, false);
  }
  for (uint32_t i = 0; i < ranking.count; i++) {
    Node *value = ranking.items[i].value;
    if (register_of(&a->now, value) == NOWHERE)
      hold(a, choose_free(a, value, free_registers(a, value)), value, value->block == header);
  }
}

// Starts from the likeliest way in. Returns the end of the last way in, if that lies further on.
static uint32_t inherit_registers(Allocator *a, BasicBlock *block, uint32_t live) {
  const EdgeList *edges = &block->predecessors;
  uint32_t likeliest = NONE;
  uint32_t cycle_end = 0;
  for (uint32_t i = 0; i < edges->count; i++) {
    const BasicBlock *from = edges->items[i].block;
    if (from->order >= block->order)
      cycle_end = MAX(cycle_end, from->last->allocation->position);
    else if (likeliest == NONE || from->weight > edges->items[likeliest].block->weight)
      likeliest = i;
  }
  if (likeliest == NONE) return 0;
  const Registers *before = &a->at_ends[edges->items[likeliest].block->order];
  for (RegisterSet all = before->held; all;) {
    Home reg = take_bit(&all);
    Node *value = before->values[reg];
    if (value->mark != live && !is_constant(value)) continue;
    bool is_dirty = false;
    for (uint32_t i = 0; i < edges->count; i++) {
      const Registers *other = &a->at_ends[edges->items[i].block->order];
      Home there = register_of(other, value);
      is_dirty |= there != NOWHERE && (other->dirty >> there & 1);
    }
    hold(a, reg, value, is_dirty);
  }
  EACH_PHI(phi, block) {
    const Node *value = phi->incoming.items[likeliest];
    Home reg = has_home(phi) && value->allocation ? register_of(before, value) : NOWHERE;
    if (reg != NOWHERE && !a->now.values[reg]) hold(a, reg, phi, true);
  }
  return cycle_end;
}

static void enter_block(Allocator *a, BasicBlock *block) {
  const NodeList *live_in = &a->lifetimes.live_in[block->order];
  const Loop *loop = block->loop;
  a->g->block = block;
  a->block_mark = new_mark(a->g);
  a->first = loop ? loop->header->first->allocation->position : 1;
  a->last =
      a->g->blocks.items[loop ? loop->last : a->g->blocks.count - 1]->last->allocation->position;
  a->position = block->first->allocation->position;
  a->now = (Registers){0};
  for (uint32_t i = 0; i < live_in->count; i++) {
    live_in->items[i]->mark = a->block_mark;
    set_owner(a, live_in->items[i]->allocation->slot, a->block_mark);
  }
  EACH_PHI(phi, block)
    if (has_home(phi)) give_slot(a, phi);
  if (!a->integer_registers) return;
  uint32_t cycle_end = inherit_registers(a, block, a->block_mark);
  if (loop && loop->header == block) cycle_end = a->last;
  if (cycle_end) {
    choose_for_loop(a, block, a->integer_registers, cycle_end);
    choose_for_loop(a, block, a->backend->real_registers, cycle_end);
  }
  EACH_PHI(phi, block) {
    if (!has_home(phi)) continue;
    RegisterSet free =
        cycle_end || !phi->allocation->is_needed || register_of(&a->now, phi) != NOWHERE
            ? 0
            : free_registers(a, phi);
    if (free) hold(a, choose_free(a, phi, free), phi, true);
    phi->allocation->result = home_in(&a->now, phi);
    a->c->unit->has_reals |= is_real(phi);
  }
  a->at_starts[block->order] = a->now;
}

// ---- Edges ----

static void want_move(Allocator *a, Home to, const Registers *before, Node *value) {
  Home from = home_in(before, value);
  if (from != to && is_moved_as_immediate(value, a->backend)) from = NOWHERE;
  bool is_there = !is_constant(value) && to == value->allocation->slot &&
                  !(from < MOST_REGISTERS && (before->dirty >> from & 1));
  if (from != to && !is_there) PUSH(a->g->pool, &a->moves, (Move){to, from, value});
}

static bool is_awaited(const Allocator *a, Home home) {
  pool_spend(a->g->pool, a->moves.count);
  for (size_t i = 0; i < a->moves.count; i++)
    if (a->moves.items[i].from == home) return true;
  return false;
}

// Makes the moves as if all at once.
static void make_moves(Allocator *a) {
  while (a->moves.count > 0) {
    size_t waiting = a->moves.count;
    for (size_t i = a->moves.count; i-- > 0;) {
      if (is_awaited(a, a->moves.items[i].to)) continue;
      add_move(a->g, a->moves.items[i]);
      a->moves.items[i] = POP(&a->moves);
    }
    if (a->moves.count < waiting) continue;
    Move first = a->moves.items[0];
    add_move(a->g, (Move){SLOT_SPARE, first.from, first.value});
    for (size_t i = 0; i < a->moves.count; i++)
      if (a->moves.items[i].from == first.from) a->moves.items[i].from = SLOT_SPARE;
  }
}

// Where what is in a home now will be after the moves, or NOWHERE if it is lost.
static Home home_after_moves(const Allocator *a, Home home) {
  Home copy = NOWHERE;
  bool is_overwritten = false;
  EACH_ITEM(move, &a->moves) {
    if (move->from == home) copy = move->to;
    is_overwritten |= move->to == home;
  }
  return is_overwritten ? copy : home;
}

// A poll and its jump are one instruction if no moves come between. Returns whether the poll's exit
// can find its values after them, and if so makes it look there.
static bool poll_after_moves(Allocator *a, const Node *poll) {
  // A move may overwrite a register that has the poll's own amount.
  if (!poll || poll->allocation->inputs[0] < MOST_REGISTERS || a->moves.count > MOST_REGISTERS ||
      (a->moves.count > 0 && !applies(a->g, WITH_LATE_POLLS)))
    return false;
  const Exit *exit = &a->c->unit->exits.items[poll->allocation->exit];
  for (int is_sure = 0; is_sure < 2; is_sure++) {
    for (uint32_t i = 0; i < exit->step_count; i++) {
      RecipeStep *step = &a->c->unit->recipes.items[exit->first_step + i];
      if (step->kind != RECIPE_FRAME) continue;
      Home home = home_after_moves(a, (Home)step->number);
      if (home == NOWHERE) return false;
      if (is_sure) step->number = home;
    }
  }
  return true;
}

static void connect(Allocator *a, const BasicBlock *block, uint32_t index) {
  const BasicBlock *from = block->predecessors.items[index].block;
  const Registers *before = &a->at_ends[from->order];
  const Registers *after = &a->at_starts[block->order];
  const NodeList *live_in = &a->lifetimes.live_in[block->order];
  EACH_PHI(phi, block)
    if (has_home(phi)) want_move(a, phi->allocation->result, before, phi->incoming.items[index]);
  for (RegisterSet all = after->held; all;) {
    Home reg = take_bit(&all);
    if (after->values[reg]->block != block) want_move(a, reg, before, after->values[reg]);
  }
  for (uint32_t i = 0; a->integer_registers && i < live_in->count; i++) {
    Home reg = register_of(after, live_in->items[i]);
    if (reg == NOWHERE || !(after->dirty >> reg & 1))
      want_move(a, live_in->items[i]->allocation->slot, before, live_in->items[i]);
  }
  place_before(a->g, poll_after_moves(a, closing_poll(from)) ? closing_poll(from) : from->last);
  make_moves(a);
}

void allocate_homes(Compilation *c) {
  Graph *g = &c->graph;
  const Backend *backend = c->unit->backend;
  RegisterSet reserved = has_tape(c->machine->module) ? backend->tape_registers : 0;
  Allocator a = {c,
                 g,
                 backend,
                 backend->integer_registers & ~reserved,
                 find_lifetimes(g, backend),
                 graph_alloc(g, g->blocks.count, sizeof(Registers)),
                 .at_ends = graph_alloc(g, g->blocks.count, sizeof(Registers))};
  const NodeList *constants = &a.lifetimes.constants;
  Chain *chain = c->unit->chain;
  c->unit->first_exit = (uint32_t)c->unit->exits.count;
  while (a.slot_owners.count < FIRST_SLOT) new_slot(&a);
  for (uint32_t i = 0; i < constants->count; i++) {
    constants->items[i]->allocation->slot =
        chain ? chain_constant(chain, constants->items[i]) : new_slot(&a);
    c->unit->has_reals |= is_real(constants->items[i]);
  }
  EACH_BLOCK(block, g) {
    enter_block(&a, block);
    EACH_NODE(node, block)
      if (node->op != IR_PHI && !node->is_fused) allocate_node(&a, node);
    a.at_ends[block->order] = a.now;
  }
  EACH_BLOCK(block, g)
    for (uint32_t i = 0; block->predecessors.count > 1 && i < block->predecessors.count; i++)
      connect(&a, block, i);

  if (chain) return;
  c->unit->frame_size = a.slot_owners.count;
  c->unit->frame = pool_alloc(&c->unit->pool, a.slot_owners.count, sizeof(uint64_t));
  for (uint32_t i = 0; i < constants->count; i++)
    c->unit->frame[constants->items[i]->allocation->slot] = (uint64_t)constants->items[i]->number;
}
