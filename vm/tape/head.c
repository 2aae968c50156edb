// The graph for the instructions that move the tape's head.
//
// A move only adds to the drift, which is how far the program's head is from the code's, and which
// accesses take into their offsets. The code's head catches up where ways with different drifts
// join. So in a loop that always comes back to the same cell, it never moves.
//
// The drift stays within the tape's reach. That makes any load safe, even before its `room` check.
#include "vm/optimizer/build/builder.h"
#include "vm/optimizer/ir/fuel.h"
#include "vm/tape/shuttle.h"

// Offsets from the head have 32 bits.
enum { WIDEST_DRIFT = 1 << 24 };

static Node *current_head(Builder *b) {
  return read_state(b, VARIABLE_HEAD, 0);
}

static void check_room(Builder *b, int64_t distance) {
  // All the tape between the code's head and the program's is there already.
  if (distance < MIN(b->drift, 0) || distance > MAX(b->drift, 0))
    insert_node(b->g, &(Node){IR_ROOM, .reason = REASON_ROOM, .in = {current_head(b)},
                              .range = {MIN(distance, 0), MAX(distance, 0)},
                              .snapshot = current_snapshot(b)});
}

void set_drift(Builder *b, int32_t drift) {
  int64_t distance = (int64_t)b->drift - drift;
  if (distance == 0) return;
  check_room(b, distance);
  Node shift = {IR_SHIFT, TYPE_U64, .is_head = true, .in = {current_head(b)}, .offset = distance};
  write_state(b, VARIABLE_HEAD, 0, insert_node(b->g, &shift));
  b->drift = drift;
}

static bool is_in_reach(const Builder *b, int64_t drift) {
  return (uint64_t)llabs(drift) <= b->c->machine->state.tape.reach;
}

// Before the instruction's first check, since a snapshot has the drift in it.
static void prepare_to_move(Builder *b, int64_t distance) {
  if (is_in_reach(b, b->drift + distance)) return;
  set_drift(b, 0);
  begin_instruction(b, b->address);
}

static void move(Builder *b, int64_t distance) {
  int64_t drift = b->drift + distance;
  check_room(b, drift);
  b->drift = (int32_t)drift;
  if (llabs(drift) > WIDEST_DRIFT) set_drift(b, 0);
}

// A guess, from the moves that stand in it. The front end leaves none there, except for the
// debugger.
bool loop_comes_back(const Builder *b, uint32_t first) {
  enum { LONGEST_SUMMED = 4096 }; // instructions, so that a nest is not quadratic
  uint32_t last = b->c->machine->engines.profile.sites[first].last_source;
  int64_t sum = 0;
  if (last - first > LONGEST_SUMMED) return false;
  pool_spend(b->g->pool, 2 * (uint64_t)(last - first));
  for (const Instruction *in = &b->module->code.items[first]; first++ <= last; in++) {
    if (in->op == OP_SCAN) return false;
    if (in->op == OP_MOVE && on_tape(b->module, in->a)) sum += head_stride(in) % WIDEST_DRIFT;
  }
  return sum == 0;
}

static void scan(Builder *b) {
  Type type = b->in->a.type;
  set_drift(b, 0);
  begin_instruction(b, b->address);
  Node model = {IR_SCAN,
                TYPE_U64,
                type,
                .reason = REASON_ROOM,
                .is_head = true,
                .in = {current_head(b)},
                .offset = (int64_t)b->in->a.value * type_size(type),
                .stride = head_stride(b->in),
                .snapshot = current_snapshot(b)};
  write_state(b, VARIABLE_HEAD, 0, insert_node(b->g, &model));
}

void finish_short_scan(Builder *b) {
  int32_t length = b->c->machine->engines.profile.sites[b->address].scan_length;
  Operand cell = b->in->a;
  prepare_to_move(b, length * head_stride(b->in));
  for (int32_t i = 1; i <= length; i++) {
    cell.value += b->in->b.value;
    add_guard(b,
              (Comparison){i < length ? TEST_UNEQUAL : TEST_EQUAL, cell.type, read_operand(b, cell),
                           integer(b->g, 0)},
              REASON_PATH);
  }
  move(b, length * head_stride(b->in));
}

Node *head_position(Builder *b) {
  Node *address = emit_node(b->g, (Node){IR_HEAD, TYPE_U64, .in = {current_head(b)}});
  return emit_binary(b->g, IR_SUB, address, read_state(b, VARIABLE_TAPE_ORIGIN, 0));
}

static size_t count_long_scans(const Builder *b, uint32_t first, size_t count) {
  const Site *sites = b->c->machine->engines.profile.sites;
  size_t found = 0;
  for (size_t i = first; i < first + count; i++)
    found += b->module->code.items[i].op == OP_SCAN && sites[i].scan_length == SCAN_VARIES;
  return found;
}

void start_shuttle(Builder *b, const Piece *header) {
  enum { FEWEST_TRIPS = 24 }; // in a row, to repay the call
  Graph *g = b->g;
  Shuttle plan;
  if (b->c->machine->engines.probe || !has_tape(b->module) || header->iterations < FEWEST_TRIPS ||
      !plan_shuttle(&plan, b->module, header->first) ||
      count_long_scans(b, header->first, plan.count) < 2 || !applies(g, WITH_SHUTTLES))
    return;
  const Shuttle *kept = pool_copy(&b->c->unit->pool, &plan, sizeof plan);
  set_drift(b, 0);
  Node *fuel = read_fuel(g);
  Node *trips = call_helper(b, HELPER_SHUTTLE, ALIAS_TAPE | ALIAS_UNIT,
                            (Node *[4]){address_constant(b, kept), head_position(b), fuel});
  take_from_fuel(g, trips, fuel);
  Access distance = {address_constant(b, &kept->distance), .aliases = ALIAS_UNIT};
  Node travel = {IR_TRAVEL, TYPE_U64, .is_head = true,
                 .in = {current_head(b), emit_load(b, distance, TYPE_U64)}};
  write_state(b, VARIABLE_HEAD, 0, insert_node(g, &travel));
}

static void check_bound(Builder *b) {
  Graph *g = b->g;
  Type type = b->in->a.type;
  Node *place = head_position(b);
  Node *cell =
      emit_node(g, (Node){IR_SHR, TYPE_I64, .in = {place, integer(g, type_log_size(type))}});
  Node *count = read_integer(b, b->in->b);
  cell = emit_offset(g, cell, (int64_t)b->in->a.value + b->drift / (int32_t)type_size(type));
  if (is_constant(count) && (uint64_t)count->number < BIT(56))
    add_check(b, (Node){IR_WITHIN, .in = {cell}, .range = {0, count->number - 1}});
  else
    add_guard(b, (Comparison){TEST_LESS, TYPE_U64, cell, count}, REASON_PATH);
}

void translate_head(Builder *b) {
  if (b->in->op == OP_SCAN) {
    scan(b);
  } else if (b->in->op == OP_BOUND) {
    check_bound(b);
  } else {
    prepare_to_move(b, head_stride(b->in));
    move(b, head_stride(b->in));
  }
}

int64_t detour_of(const Builder *b, const Piece *piece) {
  const Instruction *code = b->module->code.items;
  const Instruction *in = &code[piece->last];
  const Site *sites = b->c->machine->engines.profile.sites;
  if (in->op == OP_SCAN) return sites[piece->last].scan_length * head_stride(in);
  // An `if`, or a loop that has never repeated. What is nested in it is taken to come back.
  uint32_t end = target_of(in) - 1;
  if (target_of(in) <= piece->last + 1 ||
      (closes_loop(&code[end], end) && sites[end].counts[1] > 0))
    return 0;
  int64_t sum = 0;
  for (uint32_t at = piece->last + 1; at <= end; at++) {
    pool_spend(b->g->pool, 2);
    if (code[at].op == OP_MOVE && on_tape(b->module, code[at].a)) sum += head_stride(&code[at]);
    if (is_branch(&code[at])) at = MAX(at, target_of(&code[at]) - 1);
  }
  return sum;
}
