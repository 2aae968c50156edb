// Builds the graph of a region. It walks the pieces in order with the value of each variable, and
// makes phis where ways join.
#include "vm/optimizer/build/builder.h"
#include "vm/optimizer/ir/fuel.h"

enum { WORK_PER_INSTRUCTION = 300 }; // in the account's units

// One way into a piece: a block that has no end yet, and the state there.
typedef struct Arrival {
  BasicBlock *block;
  Node **values;
  uint32_t steps;
  int32_t drift;
  struct Arrival *next;
} Arrival;

typedef struct {
  Arrival *arrivals;
  BasicBlock *header; // once it is built, if later pieces lead there
  int32_t drift;      // at that header
} Entrance;

typedef struct {
  Builder builder;
  const Region *region;
  Entrance *entrances;
  uint32_t current; // the piece whose turn it is
} Walk;

// ---- Variables and snapshots ----

static bool is_written(const Builder *b, uint32_t variable) {
  return b->c->variables.all.items[variable].is_written;
}

static void add_event(Builder *b, Event event) {
  event.block = b->g->block;
  PUSH(b->c->pool, &b->events, event);
}

Node *read_variable(Builder *b, uint32_t variable) {
  if (!is_written(b, variable)) return input_of(b->c, variable);
  if (!b->values[variable]) b->values[variable] = b->stored[variable] = input_of(b->c, variable);
  if (!b->values[variable]->is_head) add_event(b, (Event){EVENT_READ, .variable = variable});
  return b->values[variable];
}

void write_variable(Builder *b, uint32_t variable, Node *value) {
  add_event(b, (Event){EVENT_WRITE, .variable = variable});
  bool is_block = b->c->variables.all.items[variable].variable.kind == VARIABLE_BLOCK;
  b->values[variable] =
      b->stored && is_block && value->op == IR_INPUT ? emit_copy(b->g, value) : value;
}

static Node **copy_values(Builder *b) {
  size_t size = b->variable_count * sizeof(Node *);
  return memcpy(graph_alloc(b->g, size + 1, 1), b->values, size);
}

void begin_instruction(Builder *b, uint32_t address) {
  b->g->address = b->address = address;
  b->in = &b->module->code.items[address];
  b->first_event = b->events.count;
  b->may_depart = b->c->machine->is_inspected;
  b->is_counted = b->has_settled_blocks = false;
  b->jump_key = NULL;
  add_event(b, (Event){.kind = EVENT_SNAPSHOT});
  pool_spend(b->g->pool, WORK_PER_INSTRUCTION);
}

static bool needs_restoring(const Builder *b, uint32_t variable) {
  const Node *value = b->values[variable];
  return value && !value->is_head && !(b->stored && b->stored[variable] == value);
}

Snapshot *current_snapshot(Builder *b) {
  Event *event = &b->events.items[b->first_event];
  if (b->may_depart) event->kind = EVENT_DEPARTURE;
  if (event->snapshot) return event->snapshot;
  uint32_t count = 0;
  pool_spend(b->g->pool, 3 * (uint64_t)b->variable_count);
  for (uint32_t i = 0; i < b->variable_count; i++) count += needs_restoring(b, i);
  Snapshot *snapshot = graph_alloc(b->g, 1, sizeof(Snapshot) + count * sizeof(SnapshotEntry));
  *snapshot = (Snapshot){b->steps, b->address, b->context, b->drift, 0};
  for (uint32_t i = 0; i < b->variable_count; i++)
    if (needs_restoring(b, i))
      snapshot->entries[snapshot->count++] = (SnapshotEntry){i, b->values[i]};
  return event->snapshot = snapshot;
}

Node *add_check(Builder *b, Node model) {
  if (known_outcome(b->g, &model) == 1) return NULL;
  model.snapshot = current_snapshot(b);
  return insert_node(b->g, &model);
}

void leave_here(Builder *b) {
  b->may_depart = true;
  insert_node(b->g, &(Node){IR_LEAVE, .snapshot = current_snapshot(b)});
}

static void note_read(Builder *b, uint32_t variable) {
  if (variable != NONE && is_written(b, variable)) read_variable(b, variable);
}

// The interpreter reads an instruction's operands even where the graph has no need to.
static void note_operand_reads(Builder *b) {
  for (unsigned i = 0; i < 3; i++) {
    Operand operand = b->in->operands[i];
    const Scalar *scalar = scalar_of(b->c, operand, fact_of(b, operand));
    if (scalar && role_of(b->in, i) != ROLE_OUT) note_read(b, scalar->written);
    if (!fact_of(b, operand) || role_of(b->in, i) == ROLE_SET) continue;
    note_read(b, variable_number(b->c, VARIABLE_BLOCK, operand.pointer));
    note_read(b, variable_number(b->c, VARIABLE_POSITION, operand.pointer));
  }
}

void add_stress(Builder *b) {
  Engines *engines = &b->c->machine->engines;
  if (!engines->stress || next_stress(engines) % 8 != 0) return;
  Node *draw = call_helper(b, HELPER_STRESS, 0, (Node *[4]){0});
  add_guard(b, (Comparison){TEST_UNEQUAL, TYPE_U64, draw, integer(b->g, 0)}, REASON_PATH);
}

// ---- Joining ----

static Node *add_phi(Builder *b, BasicBlock *block, uint32_t variable, Type type) {
  Node *phi = new_phi(b->g, block, type);
  phi->is_head = b->values[variable]->is_head;
  phi->variable = variable;
  unsigned size = b->c->variables.all.items[variable].variable.size;
  if (size) phi->size = size;
  return b->values[variable] = phi;
}

static void resume_at(Builder *b, const Arrival *arrival) {
  b->g->block = arrival->block;
  b->values = arrival->values;
  b->steps = arrival->steps;
  b->drift = arrival->drift;
}

static void align_heads(Builder *b, Arrival *arrivals) {
  const Arrival *other = arrivals;
  while (other && other->drift == arrivals->drift) other = other->next;
  for (Arrival *arrival = arrivals; other && arrival; arrival = arrival->next) {
    resume_at(b, arrival);
    set_drift(b, 0);
    arrival->drift = 0;
  }
}

static void join(Builder *b, Arrival *arrivals) {
  Graph *g = b->g;
  align_heads(b, arrivals);
  resume_at(b, arrivals);
  if (!arrivals->next) return;
  BasicBlock *block = new_block(g);
  b->values = copy_values(b);
  for (const Arrival *other = arrivals->next; other; other = other->next) {
    b->steps = MIN(b->steps, other->steps);
    pool_spend(g->pool, 4 * (uint64_t)b->variable_count);
    for (uint32_t i = 0; i < b->variable_count; i++) {
      if (other->values[i] == arrivals->values[i] || b->values[i]->block == block) continue;
      Type type = b->values[i]->type;
      add_phi(b, block, i, type == other->values[i]->type ? type : TYPE_U64);
    }
  }
  for (const Arrival *arrival = arrivals; arrival; arrival = arrival->next) {
    g->block = arrival->block;
    take_steps(g, arrival->steps - b->steps);
    EACH_PHI(phi, block) add_incoming(b->g, phi, arrival->values[phi->variable]);
    end_with_goto(b->g, block);
  }
  g->block = block;
}

static void open_header(Builder *b, const Piece *piece, Entrance *entrance) {
  Graph *g = b->g;
  take_steps(g, b->steps);
  b->steps = 0;
  if (b->drift != 0 && !loop_comes_back(b, piece->first)) set_drift(b, 0);
  start_shuttle(b, piece);
  entrance->drift = b->drift;
  begin_instruction(b, piece->first);
  insert_node(
      g, &(Node){IR_PRELUDE, .iterations = piece->iterations, .snapshot = current_snapshot(b)});
  BasicBlock *header = new_block(g);
  for (uint32_t i = 0; i < b->variable_count; i++) {
    Node *value = b->values[i];
    if (value) add_incoming(b->g, add_phi(b, header, i, TYPE_U64), value);
  }
  end_with_goto(b->g, header);
  g->block = entrance->header = header;
}

// ---- Going on ----

static void close_cycle(Builder *b, const Piece *piece, const Entrance *entrance) {
  BasicBlock *header = entrance->header;
  b->context = piece->context;
  begin_instruction(b, piece->first);
  set_drift(b, entrance->drift);
  begin_instruction(b, piece->first);
  if (!header) { // the ways into it from above have all folded away
    leave_here(b);
    return;
  }
  poll_steps(b->g, b->steps, current_snapshot(b));
  EACH_PHI(phi, header) add_incoming(b->g, phi, b->values[phi->variable]);
  end_with_goto(b->g, header);
}

static void enter_piece(Walk *w, uint32_t number) {
  Builder *b = &w->builder;
  const Pointers *pointers = &b->c->pointers;
  b->context = w->region->pieces.items[number].context;
  b->piece_start = w->region->pieces.items[number].first;
  memcpy(b->facts, &pointers->at_pieces[(size_t)number * pointers->count],
         pointers->count * sizeof *b->facts);
}

// Leaves the last instruction begun, and translated unless it transfers control. Returns false if
// the code has to leave at the instruction at hand.
static bool translate_piece(Builder *b, const Piece *piece) {
  for (uint32_t address = piece->first; address <= piece->last; address++) {
    if (address > piece->first) follow_pointers(&b->c->pointers, b->facts, b->c->machine, b->in);
    begin_instruction(b, address);
    add_stress(b);
    note_operand_reads(b);
    if (transfers_control(b->in)) return true;
    if (address == piece->last && piece->ending == ENDS_IN_BRANCH) return true;
    if (is_stray_argument(b, piece->last)) return false;
    avoid_watches(b);
    translate(b);
    if (b->jump_key) return address == piece->last && piece->ending == ENDS_IN_SWITCH;
    count_command(b);
  }
  return true;
}

static void take_path(Walk *w, const Path *path) {
  Builder *b = &w->builder;
  if (path->is_real_call) push_frames(b, b->in->op == OP_CALL);
  if (path->is_scan) finish_short_scan(b);
  count_command(b);
  b->steps += path->is_step;
  Entrance *entrance = &w->entrances[path->piece];
  if (path->piece <= w->current) {
    close_cycle(b, &w->region->pieces.items[path->piece], entrance);
    return;
  }
  Arrival *arrival = graph_alloc(b->g, 1, sizeof *arrival);
  *arrival = (Arrival){b->g->block, b->values, b->steps, b->drift, entrance->arrivals};
  entrance->arrivals = arrival;
}

// Takes a path from a block that has several, and comes back for the next.
static void fork_path(Walk *w, const Path *path, const Branch *branch, bool jumps) {
  Builder *b = &w->builder;
  Builder before = *b;
  BasicBlock *from = b->g->block;
  add_edge(b->g, from, (Edge){new_block(b->g), path->key, path->count});
  b->g->block = LAST(&from->successors).block;
  b->values = copy_values(b);
  if (branch) settle_flag(b, branch, jumps);
  take_path(w, path);
  b->g->block = from;
  before.events = b->events;
  *b = before;
}

static bool only_faults(const Builder *b, uint32_t address) {
  const Instruction *in = &b->module->code.items[address];
  return in->op == OP_FAIL && operand_is_constant(in->b);
}

// `guess` is the path that this way into the piece is taken to go on by, or NULL.
static void end_in_branch(Walk *w, const Path paths[2], const Path *guess) {
  Builder *b = &w->builder;
  Branch branch = read_branch(b);
  Node test = branch.test;
  bool stays[2];
  for (int i = 0; i < 2; i++)
    stays[i] = paths[i].piece != NONE && branch.outcome != i && (!guess || guess == &paths[i]);
  if (stays[0] && stays[1]) {
    insert_node(b->g, &test);
    for (int i = 0; i < 2; i++) fork_path(w, &paths[i], &branch, i == 0);
  } else if (stays[0] || stays[1]) {
    b->may_depart |= !only_faults(b, paths[stays[0]].address);
    test.op = IR_GUARD;
    test.test = negated_if(stays[1], test.test);
    test.reason = guess ? REASON_MOVED : REASON_PATH;
    add_check(b, test);
    settle_flag(b, &branch, stays[0]);
    take_path(w, &paths[stays[1]]);
  } else {
    leave_here(b);
  }
}

static void end_in_switch(Walk *w, const Piece *piece) {
  Builder *b = &w->builder;
  bool was_translated = !transfers_control(b->in);
  if (was_translated && !b->jump_key) { // it writes the counter only at times
    begin_instruction(b, b->address + 1);
    leave_here(b);
    return;
  }
  Node *key = switch_key(b);
  const Path *only = NULL;
  size_t count = 0;
  b->may_depart |= !is_constant(key);
  EACH_PATH(path, w->region, piece) {
    if (path->piece == NONE || (is_constant(key) && (uint64_t)key->number != path->key)) continue;
    only = path;
    count++;
  }
  if (count == 0) {
    leave_here(b);
  } else if (count == 1) {
    add_guard(b, (Comparison){TEST_EQUAL, TYPE_U64, key, integer(b->g, (int64_t)only->key)},
              REASON_PATH);
    take_path(w, only);
  } else {
    insert_node(b->g, &(Node){IR_SWITCH, .in = {key}, .snapshot = current_snapshot(b)});
    EACH_PATH(path, w->region, piece)
      if (path->piece != NONE) fork_path(w, path, NULL, false);
  }
}

static void build_piece(Walk *w, Arrival *arrivals, const Path *guess) {
  Builder *b = &w->builder;
  const Piece *piece = &w->region->pieces.items[w->current];
  const Path *paths = &w->region->paths.items[piece->first_path];
  enter_piece(w, w->current);
  join(b, arrivals);
  if (piece->is_header) open_header(b, piece, &w->entrances[w->current]);
  if (!translate_piece(b, piece))
    leave_here(b);
  else if (piece->ending == ENDS_IN_BRANCH)
    end_in_branch(w, paths, guess);
  else if (piece->ending == ENDS_IN_SWITCH)
    end_in_switch(w, piece);
  else
    take_path(w, paths);
}

// Tape code keeps the outcome of a test in where the head is, and a second test brings the head
// back. Sorts the ways in by the path that does so for each. Returns false if there is no such
// path.
static bool sort_by_drift(const Walk *w, Arrival *sorted[2]) {
  const Builder *b = &w->builder;
  const Piece *piece = &w->region->pieces.items[w->current];
  const Path *paths = &w->region->paths.items[piece->first_path];
  Arrival *arrivals = w->entrances[w->current].arrivals;
  const Arrival *other = arrivals;
  while (other && other->drift == arrivals->drift) other = other->next;
  if (!other || piece->is_header || piece->ending != ENDS_IN_BRANCH || paths[0].piece == NONE ||
      paths[1].piece == NONE || has_learned(&b->c->lessons, LESSON_PINNED, piece->last))
    return false;
  int64_t detour = detour_of(b, piece);
  int64_t goal = arrivals->drift + detour == other->drift ? other->drift : arrivals->drift;
  for (other = arrivals; other; other = other->next)
    if (other->drift != goal && other->drift + detour != goal) return false;
  if (!applies(b->g, WITH_SORT_BY_DRIFT)) return false;
  while (arrivals) {
    Arrival *arrival = arrivals;
    arrivals = arrival->next;
    arrival->next = sorted[arrival->drift != goal];
    sorted[arrival->drift != goal] = arrival;
  }
  return true;
}

static void build_current_piece(Walk *w) {
  const Path *paths = &w->region->paths.items[w->region->pieces.items[w->current].first_path];
  Arrival *sorted[2] = {0};
  if (sort_by_drift(w, sorted))
    for (int i = 0; i < 2; i++) build_piece(w, sorted[i], &paths[i]);
  else
    build_piece(w, w->entrances[w->current].arrivals, NULL);
}

static void list_pending_blocks(Compilation *c) {
  Unit *unit = c->unit;
  unit->pending = pool_alloc(&unit->pool, c->pointers.count, sizeof(PendingBlock));
  for (size_t i = 0; i < c->variables.all.count; i++) {
    const VariableInfo *info = &c->variables.all.items[i];
    if (info->variable.kind == VARIABLE_BLOCK && info->is_written)
      unit->pending[unit->pending_count++].pointer = info->variable.index;
  }
}

void build_graph(Compilation *c) {
  Graph *g = &c->graph;
  Walk walk = {{c, g, c->machine->module, .variable_count = (uint32_t)c->variables.all.count,
                .in = c->machine->module->code.items},
               .region = &c->region};
  Builder *b = &walk.builder;
  walk.entrances = pool_alloc(c->pool, c->region.pieces.count, sizeof(Entrance));
  b->facts = pool_alloc(c->pool, c->pointers.count, sizeof(PointerFact));
  b->values = pool_alloc(c->pool, b->variable_count, sizeof(Node *));
  list_pending_blocks(c);
  for (uint32_t i = 0; i < b->variable_count; i++)
    if (is_written(b, i)) b->values[i] = input_of(c, i);
  walk.entrances[0].arrivals = &(Arrival){.block = g->blocks.items[0], .values = b->values};
  for (; walk.current < c->region.pieces.count; walk.current++)
    if (walk.entrances[walk.current].arrivals) build_current_piece(&walk);
  if (applies(g, WITH_SNAPSHOT_PRUNING)) prune_snapshots(b);
}
