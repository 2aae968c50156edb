// A loop is optimized once about as much has been lost for want of that as it will cost. One that
// is large is left to the chain until then, and so for good is one whose visits are short.
#include "vm/tier/chain.h"
#include "vm/tier/policy.h"

enum {
  // What compiling costs, in interpreted instructions.
  COST_PER_INSTRUCTION = 600,
  COST_PER_REGION = 12000,
  // In instructions. A larger one on a tape is mostly branches, and gains about half as much.
  SMALL_REGION = 400,
  SHORT_LOOP = 100, // instructions
  // The interpreter gets through this many tape instructions in the time of another.
  TAPE_SPEED = 10,
  // In instructions. The chain runs as many in the time of leaving it and coming back.
  SHORTEST_VISIT = 400,
  // A large region with a jump that leads to more places is an interpreter, whose dispatch only
  // superblocks can fold.
  MOST_TARGETS = 16,
  EAGER_COMPILATIONS = 8,
};

// In the account's units.
enum {
  WORK_PER_REGION = 30000, // to map its code
  // A first guess at what compiling takes. It is high, since what is cut short is all lost.
  PRICE_PER_REGION = 200000,
  PRICE_PER_INSTRUCTION = 4000,
  PRICE_PER_SCAN = 50000,
  WORK_PER_COLD_VISIT = 600, // to a unit that is no longer in the processor's cache,
  VISITS_TO_COOL = 512,      // after so many to others
};

// In bytes. Compiling is given up if it needs more.
enum { MEMORY_PER_REGION = 2 << 20, MEMORY_PER_INSTRUCTION = 8 << 10 };

// How an attempt ends that has found its region to be better left to the chain.
#define SUITS_CHAIN ESO_PAUSED

static Root *root_at(const Machine *m, uint32_t address) {
  uint16_t number = site_at(m, address)->root;
  return number ? &m->engines.tier->roots.items[number - 1] : NULL;
}

// The heat that it takes to get here again counts as iterations too.
static void put_off(Machine *m, Root *root, uint64_t iterations) {
  root->iterations = (uint32_t)MIN(root->iterations + iterations, LONGEST_WAIT);
  wait_for(m, root->address, iterations);
}

static void drop_unit(Root *root) {
  unit_free(root->unit);
  root->unit = NULL;
}

static bool can_afford(const Machine *m, const Root *root) {
  return can_search(m, root) && balance_of(m) > root->price;
}

static bool is_always_due(const Machine *m, const Root *root) {
  return is_eager(&m->engines) && root->compilations < EAGER_COMPILATIONS;
}

static uint64_t shape_of(const Machine *m, const Region *region) {
  uint64_t shape = region->size + (uint64_t)m->engines.profile.has_fetched_builtin * BIT(63);
  for (size_t i = 0; i < region->pieces.count; i++)
    EACH_PATH(path, region, &region->pieces.items[i])
      shape += (uint64_t)((path->piece != NONE) + 2 * path->is_scan) << 20;
  for (size_t i = 0; i < COUNT_OF(m->engines.profile.fetched); i++)
    shape += (uint64_t)__builtin_popcountll(m->engines.profile.fetched[i]) << 40;
  return shape + ((uint64_t)m->engines.profile.chosen.count << 50);
}

static uint64_t in_instructions(const Machine *m, uint64_t cost) {
  return has_tape(m->module) ? cost * TAPE_SPEED : cost;
}

static uint64_t cost_of(const Machine *m, uint64_t size) {
  bool gains_less = has_tape(m->module) && size > SMALL_REGION;
  return COST_PER_REGION + COST_PER_INSTRUCTION * size * (1 + gains_less + size / CACHED_REGION);
}

// What the interpreter has done in a region, and what it took to go in and out of its units. What
// has paid for an inner loop's unit can't also pay for this one.
static uint64_t work_in(const Machine *m, const Region *region, const Root *own) {
  uint64_t visits = 0;
  uint64_t spent = 0;
  EACH_ITEM(piece, &region->pieces) {
    const Root *root = root_at(m, piece->first);
    if (!root) continue;
    visits += root->visits;
    if (root != own && root->unit) spent += root->work;
  }
  uint64_t work = region->work + in_instructions(m, visits * COST_PER_VISIT) + own->chained_work;
  return work - MIN(work, spent);
}

// The interpreter sees little of a loop that has a unit. Eagerness finds every loop worthwhile.
static void correct_iterations(const Machine *m, Region *region) {
  EACH_ITEM(piece, &region->pieces) {
    const Root *root = root_at(m, piece->first);
    // A visit starts after the first jump back.
    uint64_t iterations =
        root && root->visits ? 1 + (root->steps + root->visits / 2) / root->visits : 0;
    piece->iterations = (uint32_t)MIN(MAX(piece->iterations, iterations), UINT32_MAX);
    if (is_eager(&m->engines)) piece->iterations = UINT32_MAX;
  }
}

// Whether a loop that is short, or at most twice as long, encloses this one and has had a look.
static bool has_close_parent(const Machine *m, uint32_t first, Pool *pool) {
  uint32_t last = site_at(m, first)->last_source;
  if (last == NONE || last < first) return false;
  uint32_t longest = MAX(2 * (last - first), SHORT_LOOP);
  pool_spend(pool, longest);
  for (uint32_t address = last - MIN(longest, last); address < first; address++) {
    const Site *site = site_at(m, address);
    if (site->root && site->last_source >= last && site->last_source - address <= longest)
      return true;
  }
  return false;
}

// How much work may be lost before a unit is made again.
static uint64_t allowance_of(const Root *root) {
  return root->cost << MIN((root->compilations - 1) / 2, 20);
}

static bool can_chain(const Machine *m) {
  return !has_tape(m->module) && !(m->engines.switches.disabled & BIT(WITH_CHAINS));
}

static void search(Attempt *attempt) {
  Compilation *c = &attempt->compilation;
  Machine *m = c->machine;
  Root *root = attempt->root;
  find_region(&c->region, m, root->address,
              (RegionOptions){!root->mistrusts_calls, root->may_be_large || !can_chain(m)},
              c->pool);
  root->search_price = attempt->search_work = c->pool->work + 1;
  c->pool->most_work = balance_of(m);
}

static uint64_t price_of(const Root *root, const Region *region) {
  return root->search_price + PRICE_PER_REGION + (uint64_t)PRICE_PER_INSTRUCTION * region->size +
         (uint64_t)PRICE_PER_SCAN * region->scan_count;
}

// ---- Between loops and the chain ----

static bool suits_chain(Machine *m, const Region *region) {
  if (!can_chain(m)) return false;
  if (m->engines.stress && next_stress(&m->engines) % 8 == 0) return true;
  if (region->is_too_large || !may_apply(&m->engines.switches, WITH_LOOPS)) return true;
  if (!m->engines.tier->chain) return false;
  if (region->size == 0) return true;
  EACH_ITEM(piece, &region->pieces)
    if (piece->path_count > MOST_TARGETS && region->size > SMALL_REGION) return true;
  return region->size * (uint64_t)region->pieces.items[0].iterations < SHORTEST_VISIT;
}

static void leave_to_chain(Machine *m, Root *root) {
  drop_unit(root);
  site_at(m, root->address)->claim = CLAIMED_BY_CHAIN;
  chain_drop_users(m->engines.tier->chain, root->address); // they may now run on through it
  root->may_be_large = true;
  root->next_look = root->chained_work + cost_of(m, 0);
  wait_for(m, root->address, 0);
}

// Returns whether there is one now.
static bool begin_chain(Machine *m) {
  if (m->engines.tier->chain) return true;
  if (!may_apply(&m->engines.switches, WITH_CHAINS) || !start_chain(m)) return false;
  // A large region whose visits are short has been only a part of its loop.
  EACH_ITEM(root, &m->engines.tier->roots)
    if (root->unit && root->cost > cost_of(m, SMALL_REGION) &&
        root->steps * root->shortest_lap < root->visits * SHORTEST_VISIT)
      leave_to_chain(m, root);
  return true;
}

static void promote_if_due(void *context) {
  Attempt *attempt = context;
  Compilation *c = &attempt->compilation;
  Machine *m = c->machine;
  Root *root = attempt->root;
  search(attempt);
  correct_iterations(m, &c->region);
  if (suits_chain(m, &c->region)) {
    root->next_look = 16 * root->chained_work;
    return;
  }
  bool is_due =
      is_always_due(m, root) || work_in(m, &c->region, root) >= cost_of(m, c->region.size);
  if (!is_due || price_of(root, &c->region) >= balance_of(m) ||
      !may_apply(&m->engines.switches, WITH_PROMOTION))
    return;
  Site *header = site_at(m, root->address);
  Chain *chain = m->engines.tier->chain;
  header->claim = CLAIMED_BY_LOOP;
  wait_for(m, root->address, 0);
  // Those that run through it would go round for ever.
  pool_spend(c->pool, chain->links.count);
  EACH_ITEM(link, &chain->links)
    if (link->address >= root->address && link->address <= header->last_source)
      chain_drop(chain, link);
}

void blame_loops(Machine *m, uint64_t work) {
  m->engines.account.spent += m->engines.tier->roots.count;
  EACH_ITEM(root, &m->engines.tier->roots) {
    const Site *site = site_at(m, root->address);
    if (root->address > m->state.pc || site->last_source < m->state.pc || site->last_source == NONE)
      continue;
    root->chained_work += work;
    if (site->claim != CLAIMED_BY_CHAIN || root->chained_work < root->next_look ||
        !can_afford(m, root))
      continue;
    root->next_look = root->chained_work + root->chained_work / 2;
    try_optimizer(m, root, promote_if_due);
  }
}

// ---- Compiling ----

// Returns how many more iterations it should wait for, or 0.
static uint64_t time_until_due(Attempt *attempt) {
  Compilation *c = &attempt->compilation;
  Machine *m = c->machine;
  Root *root = attempt->root;
  uint64_t work = MAX(root->work, root->iterations);
  uint64_t due = root->cost;
  // Such a parent is soon due itself, and its unit makes this one needless.
  if (work >= due && root->compilations == 0 && has_close_parent(m, root->address, c->pool) &&
      may_apply(&m->engines.switches, WITH_CLOSE_PARENT))
    due *= 2;
  if (c->region.size == 0) return 4 * (uint64_t)root->iterations;
  if (!is_always_due(m, root) && work < due)
    return root->iterations * (due - work) / work + FIRST_LOOK / 4;
  root->price = MAX(root->price, price_of(root, &c->region));
  return root->price >= balance_of(m) ? root->iterations / 8 : 0;
}

static void compile_region(Attempt *attempt) {
  Compilation *c = &attempt->compilation;
  Machine *m = c->machine;
  Root *root = attempt->root;
  pool_spend(c->pool, WORK_PER_REGION);
  Budget *budget = &m->limits.budget;
  if (!m->engines.stress) // the checkers need more
    budget->limit = MIN(budget->limit, budget->used + MEMORY_PER_REGION +
                                           (uint64_t)MEMORY_PER_INSTRUCTION * c->region.size);
  commit_blocks(c);
  new_unit(c);
  c->live_registers = live_registers(c, root->cost);
  if (!optimize(c)) {
    m->engines.tier->lacks_native = true;
    return;
  }
  root->patience = is_always_due(m, root) ? 2 : c->graph.loops.count > 1 ? FIRST_REVIEW : 0;
  root->unit = c->unit;
  root->shortest_lap = c->region.shortest_lap;
  root->exits = root->price = 0;
  root->compilations++;
  if (!root->patience) root->patience = allowance_of(root) / in_instructions(m, COST_PER_VISIT);
}

static void compile_if_due(void *context) {
  Attempt *attempt = context;
  Compilation *c = &attempt->compilation;
  Machine *m = c->machine;
  Root *root = attempt->root;
  search(attempt);
  correct_iterations(m, &c->region);
  if (suits_chain(m, &c->region)) pool_fail(c->pool, SUITS_CHAIN);
  root->cost = in_instructions(m, cost_of(m, c->region.size));
  root->work = work_in(m, &c->region, root);
  root->shape = shape_of(m, &c->region);
  uint64_t iterations = time_until_due(attempt);
  if (iterations > 0)
    put_off(m, root, iterations);
  else
    compile_region(attempt);
}

static void compile(Machine *m, Root *root) {
  eso_status status = can_afford(m, root) ? try_optimizer(m, root, compile_if_due) : ESO_STEP_LIMIT;
  // Where even looking for regions costs too much, the program is a large one.
  bool is_large = status == ESO_STEP_LIMIT && (m->engines.tier->chain || !can_search(m, root));
  if ((status == SUITS_CHAIN || is_large) && can_chain(m) && begin_chain(m))
    leave_to_chain(m, root);
  else if (status == ESO_STEP_LIMIT)
    put_off(m, root, root->iterations / 8);
  else if (status != ESO_OK)
    wait_for(m, root->address, (uint64_t)root->iterations << 8);
}

// ---- Learning ----

static void learn_from_refusal(void *context) {
  Attempt *attempt = context;
  unit_learn_from_refusal(attempt->root->unit, &attempt->compilation.lessons);
}

static bool learn_from_exit(const Unit *unit, const Exit *exit, const Lessons *lessons) {
  if (exit->reason == REASON_MOVED) return learn(lessons, LESSON_PINNED, exit->blamed);
  if (exit->reason == REASON_SOLVED) return learn(lessons, LESSON_UNSOLVED, exit->blamed);
  return exit->reason == REASON_FAST_PATH && unit->steps / exit->count < RARE &&
         learn(lessons, LESSON_GENERAL, exit->blamed);
}

// Drops the unit if compiling it again would give something better.
static void review(void *context) {
  Attempt *attempt = context;
  Compilation *c = &attempt->compilation;
  Root *root = attempt->root;
  Unit *unit = root->unit;
  search(attempt);
  uint64_t work = work_in(c->machine, &c->region, root);
  uint64_t lost = work - MIN(work, root->work) + 1;
  if (!is_eager(&c->machine->engines) && lost < allowance_of(root)) {
    root->patience = root->exits * (allowance_of(root) / lost + 1);
    return;
  }
  bool is_outdated = shape_of(c->machine, &c->region) != root->shape;
  EACH_ITEM(exit, &unit->exits) {
    if (exit->count * 32 < root->exits || exit->count == 0) continue;
    is_outdated |= learn_from_exit(unit, exit, &c->lessons);
    // A return that often goes elsewhere than to its call was no return.
    bool is_stray = exit->context >= FIRST_INLINED_CONTEXT && exit->reason == REASON_PATH &&
                    root->compilations > 2 && (c->machine->module->traits & MODULE_REFLECTS) &&
                    !root->mistrusts_calls &&
                    !is_branch(&c->machine->module->code.items[exit->address]);
    root->mistrusts_calls |= is_stray;
    is_outdated |= is_stray;
  }
  if (is_outdated) drop_unit(root);
}

// ---- Entering ----

static void add_root(void *machine) {
  Machine *m = machine;
  Tier *tier = m->engines.tier;
  PUSH(&tier->pool, &tier->roots, (Root){.iterations = FIRST_LOOK, .address = m->state.pc});
  site_at(m, m->state.pc)->root = (uint16_t)tier->roots.count;
}

static Root *root_here(Machine *m) {
  if (!site_at(m, m->state.pc)->root && m->engines.tier->roots.count < UINT16_MAX)
    pool_try(&m->engines.tier->pool, add_root, m);
  return root_at(m, m->state.pc);
}

// A visit may cost more than it saves. Once the account is overdrawn, the loop then makes up for
// that in the interpreter.
static void account_for_visit(Machine *m, Root *root, uint64_t steps, const Exit *exit) {
  const Unit *unit = root->unit;
  Account *account = &m->engines.account;
  uint64_t balance = balance_of(m);
  size_t transfers = unit->checks.count + unit->assumptions.count + unit->inputs.count;
  uint64_t cost = WORK_PER_VISIT + WORK_PER_TRANSFER * (transfers + (exit ? exit->step_count : 0));
  if (++m->engines.tier->visits - root->last_visit > VISITS_TO_COOL) cost += WORK_PER_COLD_VISIT;
  root->last_visit = m->engines.tier->visits;
  account->skipped = MIN(account->skipped + MIN(steps, UINT32_MAX) * root->shortest_lap, BIT(58));
  account->spent += cost;
  if (balance == 0 && steps < cost) wait_for(m, root->address, cost);
}

void enter_loop(Machine *m) {
  uint32_t address = m->state.pc;
  Root *root = root_here(m);
  if (!root) {
    wait_for(m, address, LONGEST_WAIT);
    return;
  }
  if (!root->unit) compile(m, root);
  if (!root->unit || m->outcome.is_stopped) return;

  uint64_t steps = root->unit->steps;
  Visit visit = unit_run(root->unit, root->unit->entry);
  account_for_visit(m, root, root->unit->steps - steps, visit.exit);
  if (visit.kind == REFUSED_FOR_GOOD) {
    try_optimizer(m, root, learn_from_refusal);
    drop_unit(root);
    wait_for(m, address,
             is_eager(&m->engines) || root->compilations < 3
                 ? 0
                 : (uint64_t)root->iterations << MIN(root->compilations - 3, 20));
  } else if (visit.kind == ENTERED) {
    site_at(m, address)->claim = CLAIMED_BY_LOOP;
    visit.exit->count++;
    root->visits++;
    root->steps += MIN(root->unit->steps - steps, UINT32_MAX);
    if (++root->exits < root->patience || m->outcome.is_stopped || !can_afford(m, root)) return;
    root->patience *= 4;
    try_optimizer(m, root, review);
  } else {
    wait_for(m, address, 16);
  }
}
