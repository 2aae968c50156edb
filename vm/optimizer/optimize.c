// The optimizer's pipeline.
#include "vm/optimizer/compilation.h"

// Each round can solve one more level of a nest of loops.
enum { MOST_ROUNDS = 8 };

// A slice of fuel lasts about this many nodes, if each step ran them all.
enum {
  NODES_PER_SLICE = 1 << 26,
  SHORTEST_SLICE = 16,
  LONGEST_SLICE = 1 << 18,
  NODES_PER_CALL = 256
};

static void publish_variables(Compilation *c) {
  Unit *unit = c->unit;
  unit->variables = pool_alloc(&unit->pool, c->variables.all.count, sizeof(Variable));
  for (size_t i = 0; i < c->variables.all.count; i++)
    unit->variables[i] = c->variables.all.items[i].variable;
}

static void show(Compilation *c, const char *stage) {
  FILE *out = c->machine->engines.dump;
  if (!out) return;
  fprintf(out, "\n; the loop at @%u, after %s\n", c->lessons.root, stage);
  dump_graph(out, &c->graph, c->machine->module, c->unit->variables);
}

static void inspect(Compilation *c, const char *stage, bool is_tidy) {
  const Engines *engines = &c->machine->engines;
  pool_check_time(c->pool);
  if (!engines->dump && !engines->stress) return;
  if (!is_tidy) remove_dead_nodes(&c->graph);
  show(c, stage);
  const char *problem = check_graph(&c->graph);
  if (!problem) return;
  machine_fault(c->machine, "the optimizer has made %s, in %s", problem, stage);
  pool_fail(c->pool, ESO_FAULT);
}

#define RUN(pass, argument) (pass(argument), inspect(c, #pass, false))
// For a pass that says whether it has changed anything.
#define RESHAPE(pass, argument) \
  (pass(argument) && (inspect(c, #pass, false), RUN(simplify, c), true))

// Takes the most steps since a poll through a block. Returns whether that is news to an earlier
// one.
static bool carry_steps(const BasicBlock *block, uint64_t *unpolled, Unit *unit) {
  uint64_t steps = unpolled[block->order];
  EACH_NODE(node, block) {
    if (node->op == IR_STEPS) steps += (uint64_t)node->limit;
    if (node->snapshot) unit->margin = MAX(unit->margin, steps + node->snapshot->steps);
    if (node->op == IR_POLL) steps = 0;
  }
  bool is_news = false;
  EACH_ITEM(edge, &block->successors) {
    uint64_t *after = &unpolled[edge->block->order];
    is_news |= steps > *after && edge->block->order <= block->order;
    *after = MAX(*after, steps);
  }
  return is_news;
}

// The margin is the most steps on any way from one poll to the next, or to an exit. Each cycle has
// a poll, but not always on its way back.
static void set_fuel_terms(const Graph *g, Unit *unit) {
  uint64_t *unpolled = pool_alloc(g->pool, g->blocks.count, sizeof *unpolled);
  for (bool changed = true; changed;) {
    changed = false;
    EACH_BLOCK(block, g) changed |= carry_steps(block, unpolled, unit);
  }
  uint64_t size = 1;
  EACH_BLOCK(block, g)
    EACH_NODE(node, block)
      size += node->op == IR_CALL || node->op == IR_FUNCTION || node->op == IR_SCAN ? NODES_PER_CALL
                                                                                    : 1;
  // Steps that a solved loop skips take no time, but a whole slice may be spent without that loop.
  uint64_t slice = MIN(MAX(NODES_PER_SLICE / size, SHORTEST_SLICE), LONGEST_SLICE);
  unit->slice = (int64_t)(slice + MIN(64 * unit->margin, 8 * slice));
}

void optimize(Compilation *c) {
  Graph *g = &c->graph;
  Unit *unit = c->unit;
  g->pool = c->pool;
  g->block = new_block(g);
  analyze_pointers(&c->pointers, c->machine, &c->region, &c->lessons, c->pool);
  choose_variables(c);
  build_graph(c);
  retype_phis(c);
  publish_variables(c);
  unit->contexts = pool_copy(&unit->pool, c->region.contexts.items,
                             c->region.contexts.count * sizeof(CallContext));
  tidy_graph(g);
  RUN(simplify, c);
  (void)RESHAPE(assume_steady_inputs, c);

  for (int round = 1;; round++) {
    RUN(hoist_invariants, c);
    RUN(merge_range_checks, c);
    RUN(forward_memory, c);
    RUN(simplify, c);
    RUN(drop_dead_stores, g);
    if (round == MOST_ROUNDS) break;
    bool changed = RESHAPE(solve_loops, c);
    changed |= RESHAPE(bypass_joins, g);
    changed |= RESHAPE(convert_branches, c);
    if (!changed) break;
  }

  RUN(drop_uncounted_steps, c);
  if (RESHAPE(add_leaps, c)) {
    RUN(forward_memory, c);
    RUN(simplify, c);
  }
  (void)RESHAPE(widen_counters, c);
  if (RESHAPE(unroll_loops, c)) {
    RUN(drop_uncounted_steps, c);
    RUN(merge_range_checks, c);
    RUN(forward_memory, c);
    RUN(simplify, c);
    RUN(drop_dead_stores, g);
  }
  RUN(carry_range_checks, c);
  RUN(expand, c);
  RUN(hoist_invariants, c);
  RUN(simplify, c);
  RUN(hoist_shifts, g);
  RUN(combine_nodes, g);
  sink_into_exits(g);
  inspect(c, "sink_into_exits", true);
  set_fuel_terms(g, unit);
  unit->backend->fuse(g);
  allocate_homes(c);
  show(c, "allocate_homes");
  unit->backend->assemble(g, unit);
}
