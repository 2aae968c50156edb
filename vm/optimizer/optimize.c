// The optimizer's pipeline.
#include "vm/optimizer/ir/fuel.h"
#include "vm/tier/chain.h"

// Each round can solve one more level of a nest of loops.
enum { MOST_ROUNDS = 8 };

static void publish_variables(Compilation *c) {
  Unit *unit = c->unit;
  EACH_ITEM(info, &c->variables.all) PUSH(&unit->pool, &unit->variables, info->variable);
}

static void show(Compilation *c, const char *stage) {
  FILE *out = c->machine->engines.dump;
  if (!out) return;
  const Chain *chain = c->unit->chain;
  fprintf(out, "\n; the %s at @%u, after %s\n", chain ? "superblock" : "loop",
          chain ? chain->links.items[chain->current].address : c->lessons.root, stage);
  dump_graph(out, c);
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
  // Once its terms are set, scans are spelled out as cycles without polls.
  if (!c->unit->slice || c->unit->chain) fail_on(c, check_fuel(&c->graph), stage);
}

#define RUN(pass, argument) (pass(argument), inspect(c, #pass, false))
// For a pass that says whether it has changed anything.
#define RESHAPE(pass, argument) \
  (pass(argument) && (inspect(c, #pass, false), RUN(simplify, g), true))

static Graph *open_graph(Compilation *c) {
  Graph *g = &c->graph;
  g->pool = c->pool;
  g->switches = &c->machine->engines.switches;
  g->block = new_block(g);
  return g;
}

static bool lower(Compilation *c) {
  Graph *g = &c->graph;
  Unit *unit = c->unit;
  RUN(fold_extensions_into_loads, g);
  set_fuel_terms(g, unit);
  if (!unit->backend->is_threaded) RUN(spell_out, c);
  sink_into_exits(g);
  if (!unit->chain) arrange_offsets(g);
  inspect(c, "sink_into_exits", true);
  unit->backend->fuse(g);
  allocate_homes(c);
  publish_variables(c);
  show(c, "allocate_homes");
  if (c->machine->engines.stress) fail_on(c, check_homes(c), "allocate_homes");
  return unit->backend->assemble(g, unit);
}

bool optimize_superblock(Compilation *c) {
  Graph *g = open_graph(c);
  const Chain *chain = c->unit->chain;
  build_superblock(c, chain->links.items[chain->current].address);
  if (chain->has_retracted) return true;
  analyze_flow(g);
  RUN(drop_uncounted_steps, c);
  RUN(expand, c);
  return lower(c);
}

bool optimize(Compilation *c) {
  Graph *g = open_graph(c);
  Unit *unit = c->unit;
  EACH_ITEM(context, &c->region.contexts) PUSH(&unit->pool, &unit->contexts, *context);
  analyze_pointers(&c->pointers, c->machine, &c->region, &c->lessons, c->pool);
  choose_variables(c);
  build_graph(c);
  retype_phis(g);
  tidy_graph(g);
  RUN(simplify, g);

  for (int round = 1;; round++) {
    RUN(hoist_invariants, c);
    RUN(merge_range_checks, c);
    RUN(forward_memory, c);
    RUN(simplify, g);
    RUN(drop_dead_stores, g);
    if (round == MOST_ROUNDS) break;
    bool changed = RESHAPE(solve_loops, c);
    changed |= RESHAPE(thread_jumps, g);
    changed |= RESHAPE(convert_branches, c);
    if (!changed) break;
  }

  RUN(drop_uncounted_steps, c);
  (void)RESHAPE(vectorize_loops, c);
  if (RESHAPE(accelerate_loops, g)) {
    RUN(forward_memory, c);
    RUN(simplify, g);
  }
  if (RESHAPE(unroll_loops, c)) {
    RUN(drop_uncounted_steps, c);
    RUN(merge_range_checks, c);
    RUN(forward_memory, c);
    RUN(simplify, g);
    RUN(drop_dead_stores, g);
  }
  RUN(expand, c);
  RUN(hoist_invariants, c);
  RUN(simplify, g);
  return lower(c);
}
