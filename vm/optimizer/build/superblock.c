// Builds the graph of a superblock: the likeliest way on from one address, with no joins. Each
// other way that has been taken stores what has changed, and links to the superblock there.
//
// The way is chosen as it is built, so a call, a return or a jump whose target has folded to a
// constant costs nothing. Short runs of code are copied into each superblock that reaches them,
// which is how a dispatcher that the program has written folds away.
#include "vm/optimizer/build/builder.h"
#include "vm/optimizer/ir/fuel.h"
#include "vm/tier/chain.h"

enum {
  // A superblock ends once it has reached any of these.
  MOST_VARIABLES = 96,
  MOST_NODES = 400,
  MOST_INSTRUCTIONS = 3000,
  MOST_STEPS = 16,
  MOST_DEPTH = 6, // of inlined calls
  // In instructions: the runs that are always copied, and how much of the longer ones is.
  TINY_RUN = 4,
  MOST_COPIED = 24,
  // No instruction adds more than the first, and only a format's arguments need more room.
  VARIABLES_PER_INSTRUCTION = 24,
  VARIABLE_CAPACITY = MOST_VARIABLES + 3 * VARIABLES_PER_INSTRUCTION,
};

typedef struct {
  Builder builder;
  Chain *chain;
  const Site *sites;
  uint32_t root;
  uint32_t size, copied; // in instructions
  bool has_arguments;    // that wait for their format
  Node *values[VARIABLE_CAPACITY], *stored[VARIABLE_CAPACITY];
} Superblock;

// ---- Links ----

static void begin(Builder *b, uint32_t address) {
  b->events.count = 0;
  b->variable_count = (uint32_t)b->c->variables.all.count;
  begin_instruction(b, address);
}

static void leave_calls(Builder *b, bool calls) {
  push_frames(b, calls);
  b->context = CONTEXT_OF_CALLS;
}

static void hand_over(Superblock *s) {
  Builder *b = &s->builder;
  Link *own = &s->chain->links.items[s->chain->current];
  if (own->lap == 0)
    own->lap = s->size / (b->c->machine->engines.skips_steps ? 1 : MAX(b->steps, 1));
  store_changes(b);
  take_steps(b->g, b->steps);
  b->steps = 0;
}

static void forget_dead_registers(Builder *b, uint32_t address) {
  for (uint64_t dead = dead_registers(b, address); dead;) {
    unsigned variable = take_bit(&dead);
    b->values[variable] = b->stored[variable];
  }
}

static void link_to(Superblock *s, uint32_t address) {
  Builder *b = &s->builder;
  Graph *g = b->g;
  uint32_t from = b->address;
  begin(b, address);
  leave_calls(b, false);
  forget_dead_registers(b, address);
  hand_over(s);
  begin(b, address);
  g->address = from;
  Node *code = input_of(b->c, variable_number(b->c, VARIABLE_LINK, address));
  add_guard(b, (Comparison){TEST_UNEQUAL, TYPE_U64, code, integer(g, 0)}, REASON_UNLINKED);
  insert_node(g, &(Node){IR_LINK, .in = {code}});
}

static void link_by_key(Superblock *s, Node *key, bool is_step) {
  Builder *b = &s->builder;
  Graph *g = b->g;
  Node *number = emit_binary(g, IR_AND, key, integer(g, s->chain->row_count - 1));
  Access row = {address_constant(b, chain_cache(s->chain, key_context(b->in))),
                emit_binary(g, IR_MUL, number, integer(g, sizeof(CacheRow))),
                .aliases = ALIAS_UNIT};
  add_guard(b, (Comparison){TEST_EQUAL, TYPE_U64, emit_load(b, row, TYPE_U64), key},
            REASON_UNCACHED);
  row.offset = offsetof(CacheRow, code);
  Node *code = emit_load(b, row, TYPE_U64);
  leave_calls(b, false);
  count_command(b);
  b->steps += is_step;
  hand_over(s);
  insert_node(g, &(Node){IR_LINK, .in = {code}});
}

// What a way off the superblock must leave as it was.
typedef struct {
  Builder builder;
  BasicBlock *block;
  Event event;
  Node *values[VARIABLE_CAPACITY], *stored[VARIABLE_CAPACITY];
} Fork;

// Goes on in the side where the comparison fails.
static void open_fork(Superblock *s, Fork *fork, Comparison c) {
  Builder *b = &s->builder;
  fork->builder = *b;
  fork->event = b->events.items[0];
  memcpy(fork->values, s->values, sizeof s->values);
  memcpy(fork->stored, s->stored, sizeof s->stored);
  // The way on is laid out first whatever the counts are, so that it stays in one line.
  BasicBlock *side = end_with_branch(b->g, c, UINT16_MAX, 0);
  fork->block = b->g->block;
  b->g->block = side;
}

static void close_fork(Superblock *s, Fork *fork) {
  Builder *b = &s->builder;
  fork->builder.events = b->events;
  *b = fork->builder;
  b->events.items[0] = fork->event;
  memcpy(s->values, fork->values, sizeof s->values);
  memcpy(s->stored, fork->stored, sizeof s->stored);
  b->g->block = fork->block;
  b->g->address = b->address;
}

// ---- Control. These return the address to go on at, or NONE if the superblock has ended. ----

static bool may_guess(const Superblock *s) {
  return !has_learned(&s->builder.c->lessons, LESSON_PINNED, s->builder.address);
}

static uint32_t go_to(Builder *b, uint32_t address, bool is_step) {
  count_command(b);
  b->steps += is_step;
  return address;
}

static uint32_t take_side(Builder *b, const Branch *branch, bool jumps) {
  settle_flag(b, branch, jumps);
  return jumps ? go_to(b, target_of(b->in), target_of(b->in) <= b->address)
               : go_to(b, b->address + 1, false);
}

static uint32_t follow_branch(Superblock *s) {
  Builder *b = &s->builder;
  const uint32_t *counts = s->sites[b->address].counts;
  Branch branch = read_branch(b);
  if (branch.outcome >= 0) return take_side(b, &branch, branch.outcome);
  bool jumps = counts[1] > counts[0];
  Comparison goes_on = comparison_of(&branch.test);
  goes_on.test = negated_if(!jumps, goes_on.test);
  if (counts[!jumps] == 0 && may_guess(s)) {
    add_guard(b, goes_on, REASON_MOVED);
  } else {
    Fork fork;
    open_fork(s, &fork, goes_on);
    link_to(s, take_side(b, &branch, !jumps));
    close_fork(s, &fork);
  }
  return take_side(b, &branch, jumps);
}

// The target that a jump has gone to more often than to all others together, or NULL.
static const Target *usual_target(const Superblock *s, bool *is_only) {
  enum { MOST_TARGETS = 4 };
  const Profile *profile = &s->builder.c->machine->engines.profile;
  const Target *best = NULL;
  uint64_t total = 0;
  int count = 0;
  EACH_TARGET(target, profile, s->builder.address) {
    if (++count > MOST_TARGETS) return NULL;
    total += target->count;
    if (!best || target->count > best->count) best = target;
  }
  *is_only = count == 1;
  return best && 2 * (uint64_t)best->count > total ? best : NULL;
}

static uint32_t follow_key(Superblock *s, Node *key) {
  Builder *b = &s->builder;
  bool is_step = b->in->op != OP_RETURN && b->in->op != OP_SWITCH;
  bool is_only = false;
  const Target *target = is_constant(key) ? profile_find_target(&b->c->machine->engines.profile,
                                                                b->address, (uint64_t)key->number)
                                          : usual_target(s, &is_only);
  if (!target) {
    link_by_key(s, key, is_step);
    return NONE;
  }
  Comparison goes_on = {TEST_EQUAL, TYPE_U64, key, integer(b->g, (int64_t)target->key)};
  if (is_constant(key) || (is_only && may_guess(s))) {
    add_guard(b, goes_on, REASON_MOVED);
  } else {
    Fork fork;
    open_fork(s, &fork, goes_on);
    link_by_key(s, key, is_step);
    close_fork(s, &fork);
  }
  return go_to(b, target->address, is_step);
}

static uint32_t follow_switch(Superblock *s) {
  Builder *b = &s->builder;
  Graph *g = b->g;
  Node *index = emit_minimum(g, read_integer(b, b->in->a), integer(g, b->in->b.value), TYPE_U64);
  Node *address = emit_offset(g, index, (int64_t)b->address + 1);
  return is_constant(address) ? go_to(b, (uint32_t)address->number, false) : follow_key(s, address);
}

static uint32_t follow_call(Superblock *s) {
  Builder *b = &s->builder;
  Unit *unit = b->c->unit;
  uint32_t depth = unit->contexts.items[b->context].depth + 1;
  if (depth > MOST_DEPTH) {
    leave_calls(b, true);
  } else {
    PUSH(&unit->pool, &unit->contexts,
         (CallContext){b->context, b->address, target_of(b->in), depth});
    b->context = (uint32_t)unit->contexts.count - 1;
  }
  return go_to(b, target_of(b->in), true);
}

static uint32_t follow_return(Superblock *s) {
  Builder *b = &s->builder;
  if (b->context < FIRST_INLINED_CONTEXT) return follow_key(s, switch_key(b));
  CallContext context = b->c->unit->contexts.items[b->context];
  b->context = context.parent;
  return go_to(b, context.site + 1, false);
}

static uint32_t follow_control(Superblock *s) {
  Builder *b = &s->builder;
  const Instruction *in = b->in;
  switch ((Opcode)in->op) {
  case OP_JUMP: return go_to(b, target_of(in), target_of(in) <= b->address);
  case OP_SWITCH: return follow_switch(s);
  case OP_CALL: return follow_call(s);
  case OP_RETURN: return follow_return(s);
  case OP_ENTER: return follow_key(s, switch_key(b));
  default:
    if (is_branch(in)) return follow_branch(s);
    leave_here(b);
    return NONE;
  }
}

static uint32_t follow_instruction(Superblock *s) {
  Builder *b = &s->builder;
  Compilation *c = b->c;
  add_stress(b);
  if (transfers_control(b->in)) return follow_control(s);
  if (b->in->op == OP_BIND || is_stray_argument(b, (uint32_t)b->module->code.count - 1)) {
    leave_here(b);
    return NONE;
  }
  s->has_arguments =
      b->in->op == OP_ARG || b->in->op == OP_ARGPTR || (s->has_arguments && b->in->op == OP_MOV);
  avoid_watches(b);
  translate(b);
  if (b->has_settled_blocks) store_changed_blocks(b);
  if (b->jump_key) return follow_key(s, b->jump_key);
  follow_pointers(&c->pointers, b->facts, c->machine, b->in);
  return go_to(b, b->address + 1, false);
}

// ---- Where to end ----

// How many instructions there are up to the next choice, or a few more than can be copied.
static uint32_t run_length(const Superblock *s, uint32_t address) {
  const Instruction *code = &s->builder.module->code.items[address];
  uint32_t length = 1;
  while (length <= MOST_COPIED && !transfers_control(&code[length - 1]) &&
         !s->sites[address + length - 1].first_target)
    length++;
  return length;
}

static bool is_over(const Superblock *s, unsigned times) {
  const Builder *b = &s->builder;
  return b->g->node_count > times * MOST_NODES || s->size > times * MOST_INSTRUCTIONS ||
         b->steps > times * MOST_STEPS;
}

static bool ends_before(Superblock *s, uint32_t address, bool starts_run) {
  const Builder *b = &s->builder;
  const Site *site = &s->sites[address];
  Opcode op = b->module->code.items[address].op;
  if (s->has_arguments) return false;
  // A helper fetches pointers from the frame.
  if (!can_optimize(site) || is_kept_for_loop(&b->c->machine->engines.profile, address) ||
      address == s->root || is_over(s, 2) || b->variable_count > MOST_VARIABLES || op == OP_FETCH ||
      op == OP_PRESENT)
    return true;
  if (!starts_run) return false;
  uint32_t length = run_length(s, address);
  if (length <= TINY_RUN) return false;
  if (site->is_chained) s->copied += length;
  return s->copied > MOST_COPIED || is_over(s, 1);
}

void build_superblock(Compilation *c, uint32_t root) {
  Machine *m = c->machine;
  Superblock s = {{c, &c->graph, m->module, .context = CONTEXT_OF_CALLS},
                  c->unit->chain,
                  m->engines.profile.sites,
                  .root = root};
  Builder *b = &s.builder;
  b->values = s.values;
  b->stored = s.stored;
  b->facts = pool_alloc(c->pool, m->state.pointer_count, sizeof(PointerFact));
  PUSH(c->pool, &c->covered, root);
  begin(b, root);
  poll_steps(b->g, 0, current_snapshot(b));
  if (m->engines.probe && !m->engines.probe->counts) {
    // An exit that may resume finds the time in its snapshot.
    uint32_t clock = variable_number(c, VARIABLE_CLOCK, 0);
    mark_written(c, clock);
    s.values[clock] = input_of(c, clock);
  }
  for (uint32_t address = root;;) {
    begin(b, address);
    if (b->variable_count > VARIABLE_CAPACITY - VARIABLES_PER_INSTRUCTION)
      pool_fail(c->pool, ESO_NO_MEMORY);
    name_operands(b);
    if (s.chain->has_retracted) return;
    s.size++;
    uint32_t next = follow_instruction(&s);
    if (next == NONE) return;
    bool starts_run = transfers_control(b->in) || b->jump_key || s.sites[next].is_target;
    if (ends_before(&s, next, starts_run)) {
      link_to(&s, next);
      return;
    }
    if (starts_run) PUSH(c->pool, &c->covered, next);
    address = next;
  }
}
