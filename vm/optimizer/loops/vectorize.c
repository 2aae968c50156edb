// Puts a kernel in front of a long loop that maps, reduces, counts, searches or conditionally
// stores. The loop stays as it is, and makes whatever iterations the kernel has left.
//
// Each check whose outcome follows from the strides limits how many iterations the kernel is given.
// So it can't fault, and a fault is met by the loop, at its exact place and after its exact steps.
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/loops/lanes.h"

enum {
  LARGEST_BODY = 96,      // nodes
  FEWEST_ITERATIONS = 24, // in a row, to repay the call
  // An interpreted kernel of more steps than this is slower than machine code without vectors.
  SIMPLE_KERNEL = 4,
};

static BasicBlock *latch_of(const Loop *loop) {
  return loop->header->predecessors.items[1].block;
}

#define EACH_NODE_IN_LOOP(node, l)                                                   \
  for (uint32_t order = (l)->loop->header->order; order <= (l)->loop->last; order++) \
    EACH_NODE(node, (l)->g->blocks.items[order])

// ---- The loop as a whole ----

static bool suits_node(Lanes *l, const Node *node) {
  const BasicBlock *latch = latch_of(l->loop);
  if (takes_steps(node)) {
    l->steps += (uint64_t)node->in[0]->number;
    return is_constant(node->in[0]) && dominates(node->block, latch) &&
           (node->op == IR_STEPS || node == closing_poll(latch)) && fits_int32(node->in[0]->number);
  }
  EACH_ITEM(edge, &node->block->successors)
    if (edge->block->order <= node->block->order && node->block != latch) return false;
  return node_is(node, IR_PURE | IR_CHECKS) || is_access(node) || node->op == IR_PHI ||
         node->op == IR_GOTO || node->op == IR_BRANCH;
}

static void note_reads(Lanes *l, const Node *node) {
  int index = carried_index(&l->induction, node);
  uint32_t reads = index >= 0 ? 1U << index : 0;
  bool joins = node->op == IR_PHI && index < 0;
  for (uint32_t i = 0; i < (joins ? node->incoming.count : COUNT_OF(node->in)); i++) {
    const Node *input = joins ? node->incoming.items[i] : node->in[i];
    if (input && loop_contains(l->loop, input->block)) reads |= l->reads[input->id];
  }
  l->reads[node->id] = joins ? reads | l->branch_reads : reads;
  if (node->op == IR_BRANCH) l->branch_reads |= reads;
}

static bool survey(Lanes *l) {
  const Loop *loop = l->loop;
  const Node *prelude = prelude_of(loop);
  unsigned size = 0;
  unsigned phis = 0;
  bool has_access = false;
  if (loop->height > 0 || loop->header->predecessors.count != 2 || !prelude ||
      prelude->iterations < FEWEST_ITERATIONS || !closing_poll(latch_of(loop)))
    return false;
  EACH_NODE_IN_LOOP(node, l) {
    if (++size > LARGEST_BODY || !suits_node(l, node)) return false;
    has_access |= is_access(node);
    phis += node->op == IR_PHI && node->block == loop->header;
  }
  if (!has_access || phis > MOST_CARRIED) return false;
  pool_spend(l->g->pool, 200 * (uint64_t)size);
  analyze_loop(&l->induction, l->g, loop, false);
  l->induction.sees_through_extensions = true;
  EACH_NODE_IN_LOOP(node, l) note_reads(l, node);
  return true;
}

// ---- Limits ----

static bool limit_by(Lanes *l, Comparison c) {
  Node *count = count_iterations(&l->induction, c, false);
  if (count) l->count = emit_minimum(l->g, l->count, count, TYPE_U64);
  return count;
}

// Whether the node may leave the loop, and if so what must hold for it to stay.
static bool may_leave(const Lanes *l, const Node *node, Comparison *stays) {
  *stays = comparison_of(node);
  if (node->op != IR_BRANCH) return node->op == IR_GUARD;
  const Edge *edges = node->block->successors.items;
  stays->test = negated_if(!loop_contains(l->loop, edges[0].block), stays->test);
  return !loop_contains(l->loop, edges[0].block) || !loop_contains(l->loop, edges[1].block);
}

static bool limit_by_range(Lanes *l, const Node *within) {
  Graph *g = l->g;
  Node *most = integer(g, within->range.max);
  if (within->in[1]) most = emit_binary(g, IR_ADD, within->in[1], most);
  return limit_by(l, (Comparison){TEST_NOT_LESS, TYPE_I64, within->in[0],
                                  integer(g, within->range.min)}) &&
         limit_by(l, (Comparison){TEST_NOT_LESS, TYPE_I64, most, within->in[0]});
}

// Returns false if a range check has no limit.
static bool find_limits(Lanes *l) {
  l->count = integer(l->g, LARGEST_POSITION);
  EACH_NODE_IN_LOOP(node, l) {
    Comparison stays;
    if (node->op == IR_WITHIN && !limit_by_range(l, node)) return false;
    if (node->op == IR_WITHIN || (may_leave(l, node, &stays) && limit_by(l, stays)))
      map_set(l->g->pool, &l->limited, (MapKey){node->id, 0}, 1);
  }
  return true;
}

// The strides have counted on these never to wrap round.
static bool limit_by_extensions(Lanes *l) {
  for (size_t i = 0; i < l->induction.extension_count; i++) {
    Node *count = iterations_until_wrap(&l->induction, l->induction.extensions[i]);
    if (!count) return false;
    l->count = emit_minimum(l->g, l->count, count, TYPE_U64);
  }
  return true;
}

// ---- The kernel ----

// Returns whether it may stop early.
static bool add_stops(Lanes *l) {
  int stops = NO_STEP;
  EACH_NODE_IN_LOOP(node, l) {
    Comparison c;
    if (!may_leave(l, node, &c) || map_get(&l->limited, (MapKey){node->id, 0})) continue;
    c.test = negated_if(true, c.test);
    int block = mask_of_block(l, node->block);
    int mask = intersect(l, block, mask_of_test(l, c));
    stops = stops == NO_STEP ? mask : combine(l, LANE_OR, stops, mask);
  }
  if (stops != NO_STEP) combine(l, LANE_STOP, stops, stops);
  return stops != NO_STEP;
}

// A store that only some iterations make puts back what is there in the others.
static void add_store(Lanes *l, const Node *store) {
  Type type = unsigned_type(type_size(store->type));
  int mask = mask_of_block(l, store->block);
  int value = lanes_of(l, store->in[2]);
  if (mask != EVERY_LANE) {
    int old = add_stream(l, LANE_LOAD, store, type, 0);
    if (old != NO_STEP) l->accesses[old] = NULL; // it meets only what its store does
    value = blend(l, mask, value, old);
  }
  add_stream(l, LANE_STORE, store, type, value);
}

static bool precedes(const Node *node, const Node *later) {
  if (node->block != later->block) return node->block->order < later->block->order;
  while (node && node != later) node = node->next;
  return node;
}

static void add_hazard(Lanes *l, unsigned store, unsigned other) {
  Kernel *kernel = &l->kernel;
  Hazard hazard = {(uint8_t)store, (uint8_t)other, kernel->steps[other].op == LANE_SPLAT,
                   kernel->steps[other].op == LANE_LOAD &&
                       precedes(l->accesses[store], l->accesses[other])};
  Node *lead = difference(&l->induction, l->inputs[store], l->inputs[other], sizeof(uint64_t));
  if (is_constant(lead) && !hazard.is_fixed &&
      type_size(kernel->steps[store].type) == type_size(kernel->steps[other].type)) {
    int64_t ahead = kernel->goes_down ? (int64_t) - (uint64_t)lead->number : lead->number;
    if (ahead == 0 && !hazard.loads_later) return;
    if (ahead >= 0 && ahead < (int64_t)lane_count(kernel) * type_size(kernel->steps[store].type))
      fail(l);
  }
  if (kernel->hazard_count == COUNT_OF(kernel->hazards)) fail(l);
  if (!l->has_failed) kernel->hazards[kernel->hazard_count++] = hazard;
}

static void check_kernel(Lanes *l) {
  Kernel *kernel = &l->kernel;
  unsigned streams = 0;
  kernel->reductions = 0;
  for (unsigned i = 0; i < kernel->step_count && !l->has_failed; i++) {
    const LaneStep *step = &kernel->steps[i];
    streams += is_stream(step);
    if (is_reduction(step)) kernel->reductions |= BIT(i);
    if (kernel->goes_down && (step->op == LANE_INDEX || step->op == LANE_LAST)) fail(l);
    for (unsigned j = 0; j < i && step->op == LANE_STORE; j++)
      if (l->accesses[j] && (l->accesses[i]->aliases & l->accesses[j]->aliases))
        add_hazard(l, i, j);
  }
  if (streams == 0 || __builtin_popcountll(kernel->reductions) > MOST_REDUCTIONS) fail(l);
}

static void begin_kernel(Lanes *l, unsigned log_width) {
  l->kernel.step_count = l->kernel.hazard_count = 0;
  l->kernel.log_width = log_width;
  l->width = 1U << log_width;
  l->has_failed = l->has_direction = l->kernel.goes_down = false;
  l->memo = (Map){0};
  l->induction.read = 0;
  renew_effort(&l->induction);
}

static bool is_sound(const Lanes *l) {
  return !l->has_failed && !(l->induction.read & l->induction.irregular);
}

// Threaded code is slow enough to gain from a helper for this, though it has no use for vectors.
static bool build_fill(Lanes *l) {
  LaneStep reduction;
  begin_kernel(l, 3);
  add_stops(l);
  for (size_t i = 0; i < l->induction.count; i++) plan_outcome(l, i, true, &reduction);
  EACH_NODE_IN_LOOP(node, l) {
    if (node->op != IR_STORE) continue;
    if (l->kernel.step_count > 0) return false;
    add_fill(l, node);
  }
  return is_sound(l) && l->kernel.step_count > 0 &&
         l->kernel.steps[l->kernel.step_count - 1].op == LANE_FILL;
}

static bool build_kernel(Lanes *l, unsigned log_width) {
  LaneStep reductions[MOST_CARRIED];
  begin_kernel(l, log_width);
  bool may_stop = add_stops(l);
  EACH_NODE_IN_LOOP(node, l) {
    if (node->op != IR_STORE) continue;
    mask_of_block(l, node->block);
    lanes_of(l, node->in[2]);
  }
  for (size_t i = 0; i < l->induction.count; i++) plan_outcome(l, i, !may_stop, &reductions[i]);
  for (size_t i = 0; i < l->induction.count && !l->has_failed; i++)
    if (l->outcomes[i].kind != OUTCOME_STRIDE && l->outcomes[i].kind != OUTCOME_SCRATCH)
      l->outcomes[i].step = add_step(l, reductions[i], first_word(l, i, &reductions[i]));
  EACH_NODE_IN_LOOP(node, l)
  if (node->op == IR_STORE) add_store(l, node);
  check_kernel(l);
  return is_sound(l);
}

// ---- Running it ----

static Node *access_kernel(Graph *g, Node model, const Kernel *kernel, const uint64_t *word) {
  model.type = TYPE_U64;
  model.in[0] = integer(g, (int64_t)address_bits(kernel));
  model.offset = (const uint8_t *)word - (const uint8_t *)kernel;
  model.aliases = ALIAS_UNIT;
  return insert_node(g, &model);
}

static void pass_word(Graph *g, const Kernel *kernel, const uint64_t *word, Node *value) {
  access_kernel(g, (Node){IR_STORE, .in = {[2] = value}}, kernel, word);
}

// Returns the aliases of all that the kernel reads and writes.
static uint64_t pass_inputs(Lanes *l, Kernel *kernel) {
  Graph *g = l->g;
  uint64_t aliases = ALIAS_UNIT;
  for (unsigned i = 0; i < kernel->step_count; i++) {
    Node *input = take_from_scratch(&l->induction, l->inputs[i]);
    const Node *access = l->accesses[i];
    if (access) aliases |= access->aliases;
    if (access && kernel->steps[i].op == LANE_SPLAT) {
      Type type = kernel->steps[i].type;
      pass_word(g, kernel, &kernel->cells[i], input);
      Node *load = insert_node(g, &(Node){IR_LOAD, unsigned_type(type_size(type)), .in = {input},
                                          .aliases = access->aliases});
      load->guard = load; // so that it stays behind the test of the count
      input = emit_extend(g, load, type);
    }
    if (is_constant(input) && kernel->steps[i].op == LANE_SPLAT)
      kernel->words[i] = (uint64_t)input->number;
    else if (input)
      pass_word(g, kernel, &kernel->words[i], input);
  }
  return aliases;
}

// The loop's phis get their first values from those of `after`.
static void go_on_to(Lanes *l, BasicBlock *after, Node *const values[]) {
  Node *phi = after->first;
  for (size_t i = l->induction.count; i-- > 0; phi = phi->next)
    add_incoming(l->g, phi, values ? values[i] : l->induction.carried[i].start->incoming.items[0]);
  end_with_goto(l->g, after);
}

static void skip_if_less(Lanes *l, BasicBlock *after, Node *count, int64_t least) {
  Graph *g = l->g;
  BasicBlock *skips =
      end_with_branch(g, (Comparison){TEST_NOT_LESS, TYPE_U64, count, integer(g, least)}, 8, 1);
  BasicBlock *goes_on = g->block;
  g->block = skips;
  go_on_to(l, after, NULL);
  g->block = goes_on;
}

static void add_call(Lanes *l, Unit *unit) {
  Graph *g = l->g;
  Induction *induction = &l->induction;
  Kernel *kernel = pool_copy(&unit->pool, &l->kernel, sizeof(Kernel));
  PUSH(&unit->pool, &unit->kernels, kernel);
  BasicBlock *after = split_block(g, preheader_of(l->loop)->last);
  bool has_scratch = false;
  for (size_t i = 0; i < induction->count; i++) {
    new_phi(g, after, induction->carried[i].start->type)->size = induction->carried[i].size;
    has_scratch |= l->outcomes[i].kind == OUTCOME_SCRATCH;
  }
  Node *count = take_from_scratch(induction, l->count);
  skip_if_less(l, after, count, MAX(lane_count(kernel), FEWEST_ITERATIONS / 2) + has_scratch);
  uint64_t aliases = pass_inputs(l, kernel);
  Node *fuel = read_fuel(g);
  Node *steps = integer(g, (int64_t)MAX(l->steps, 1));
  count =
      emit_minimum(g, count, emit_node(g, (Node){IR_DIV, TYPE_U64, .in = {fuel, steps}}), TYPE_U64);
  Node *done = insert_node(
      g, &(Node){IR_CALL, TYPE_U64,
                 .in = {integer(g, (int64_t)address_bits(kernel)), count, integer(g, has_scratch)},
                 .helper = HELPER_KERNEL, .aliases = aliases});
  skip_if_less(l, after, done, 1);
  take_from_fuel(g, emit_binary(g, IR_MUL, done, integer(g, (int64_t)l->steps)), fuel);
  Node *values[MOST_CARRIED];
  for (size_t i = 0; i < induction->count; i++) {
    int step = l->outcomes[i].step;
    Node *word = step == NO_STEP
                     ? NULL
                     : access_kernel(g, (Node){.op = IR_LOAD}, kernel, &kernel->words[step]);
    values[i] = emit_outcome(l, i, word, done);
  }
  go_on_to(l, after, values);
  size_t i = induction->count;
  EACH_PHI(phi, after) induction->carried[--i].start->incoming.items[0] = phi;
}

static bool plan_loop(Compilation *c, Lanes *l) {
  const Backend *backend = c->unit->backend;
  bool has_vectors = backend->has_vectors && backend->has_vectors();
  if (!survey(l) || !find_limits(l)) return false;
  // Machine code makes only whole vectors, so a short loop gets fewer lanes.
  unsigned log_width = 0;
  while (has_vectors && log_width < 2 &&
         prelude_of(l->loop)->iterations < 4U * VECTOR_SIZE >> log_width)
    log_width++;
  while (log_width <= 3 && !build_kernel(l, log_width)) log_width++;
  bool is_built = log_width <= 3 || (backend->is_threaded && build_fill(l));
  bool is_fast = has_vectors || backend->is_threaded || l->kernel.step_count <= SIMPLE_KERNEL;
  return is_built && is_fast && limit_by_extensions(l) && applies(l->g, WITH_VECTORS);
}

bool vectorize_loops(Compilation *c) {
  Graph *g = &c->graph;
  VECTOR(Lanes *) plans = {0};
  if (has_tape(c->machine->module) || c->machine->engines.probe) return false;
  uint32_t *reads = pool_alloc(g->pool, g->node_count, sizeof *reads);
  Lanes *l = NULL;
  EACH_ITEM(loop, &g->loops) {
    if (!l) l = pool_alloc(g->pool, 1, sizeof *l);
    l->g = g;
    l->loop = *loop;
    l->reads = reads;
    l->steps = l->branch_reads = 0;
    if (!plan_loop(c, l)) continue;
    PUSH(g->pool, &plans, l);
    l = NULL;
  }
  EACH_ITEM(plan, &plans) add_call(*plan, c->unit);
  if (plans.count > 0) tidy_graph(g);
  return plans.count > 0;
}
