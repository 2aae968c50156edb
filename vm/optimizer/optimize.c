// The optimizer's pipeline.
#include "vm/optimizer/ir/fuel.h"

// Each round can solve one more level of a nest of loops.
enum { MOST_ROUNDS = 8 };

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

static void fail_on(Compilation *c, const char *problem, const char *stage) {
  if (!problem) return;
  machine_fault(c->machine, "the optimizer has made %s, in %s", problem, stage);
  pool_fail(c->pool, ESO_FAULT);
}

static void inspect(Compilation *c, const char *stage, bool is_tidy) {
  const Engines *engines = &c->machine->engines;
  if (!engines->dump && !engines->stress) return;
  if (!is_tidy) remove_dead_nodes(&c->graph);
  show(c, stage);
  fail_on(c, check_graph(&c->graph), stage);
}

#define RUN(pass, argument) (pass(argument), inspect(c, #pass, false))
// For a pass that says whether it has changed anything.
#define RESHAPE(pass, argument) \
  (pass(argument) && (inspect(c, #pass, false), RUN(simplify, c), true))

void optimize(Compilation *c) {
  Graph *g = &c->graph;
  Unit *unit = c->unit;
  g->pool = c->pool;
  g->switches = &c->machine->engines.switches;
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
  if (c->machine->engines.stress) fail_on(c, check_homes(c), "allocate_homes");
  unit->backend->assemble(g, unit);
}
