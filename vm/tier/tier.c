// A loop is optimized once about as much has been lost for want of that as it will cost. That is a
// guess. What holds whatever a program does is that nothing is begun, or goes on, unless the
// account can pay for it.
#include "vm/tier/tier.h"

#include "runtime/bytecode/liveness.h"
#include "vm/backends/native.h"
#include "vm/backends/threaded/threaded.h"
#include "vm/optimizer/compilation.h"

enum {
  FIRST_LOOK = 64,   // iterations of a loop
  FIRST_REVIEW = 32, // exits from a nest of loops
  // What compiling costs, in interpreted instructions.
  COST_PER_INSTRUCTION = 600,
  COST_PER_REGION = 12000,
  COST_PER_EXIT = 180,
  // In instructions. A larger one on a tape is mostly branches, and gains about half as much.
  SMALL_REGION = 400,
  SHORT_LOOP = 100, // instructions
  // The interpreter gets through this many tape instructions in the time of another.
  TAPE_SPEED = 10,
  // An exit that comes less often than this, in steps, is not worth a slower form of its
  // instruction.
  RARE = 250,
  CAUTIOUS_AFTER = 10, // compilations of one root
  EAGER_COMPILATIONS = 8,
  LONGEST_WAIT = 1 << 28,
};

// In the account's units.
enum {
  WORK_PER_REGION = 30000, // to map its code
  // A first guess at what compiling takes. It is high, since what is cut short is all lost.
  PRICE_PER_REGION = 200000,
  PRICE_PER_INSTRUCTION = 4000,
  PRICE_PER_SCAN = 50000,
  WORK_PER_VISIT = 40,
  WORK_PER_COLD_VISIT = 600, // to a unit that is no longer in the processor's cache,
  VISITS_TO_COOL = 512,      // after so many to others
  WORK_PER_TRANSFER = 4,     // of a value into a unit, or out of it
  EAGER_BALANCE = 500000000,
  SHARE_FOR_SEARCHES = 4, // one part in so many of the income
};

// In bytes. Compiling is given up if it needs more.
enum { MEMORY_PER_REGION = 2 << 20, MEMORY_PER_INSTRUCTION = 8 << 10 };

// A place where a region starts, or might.
typedef struct {
  Unit *unit;
  uint64_t cost;                // of compiling it
  uint64_t search_price, price; // what the account must have for the next search, and in all
  uint64_t patience;            // how many exits are put up with before the unit is reviewed
  uint64_t exits;               // from the present unit
  uint64_t last_visit;          // as the tier counts them
  uint64_t visits;              // to any
  uint64_t steps;               // that those have taken
  uint64_t work;                // that had been lost in its region when the unit was made
  uint64_t shape;               // of its region, to tell whether that has grown
  uint32_t iterations;          // that have been interpreted, roughly
  uint32_t address;
  uint32_t shortest_lap;
  unsigned compilations;
  bool mistrusts_calls;
} Root;

typedef struct Tier {
  Pool pool;
  VECTOR(Root) roots;
  Map lessons;
  uint64_t *live_registers;
  bool has_sought_liveness;
  Spares spares;
  uint64_t visits;
  bool lacks_native; // the system has refused
} Tier;

typedef struct {
  Compilation compilation;
  Root *root;
  bool is_eager;
  uint64_t search_work; // or 0 until the search is over
} Attempt;

// In these modes, which are for testing, code is compiled whatever that costs, though not for ever.
static bool is_eager(const Engines *engines) {
  return engines->engine == ESO_ENGINE_NATIVE || engines->tier_threshold != ESO_UNLIMITED;
}

int32_t tier_threshold(const Engines *engines) {
  if (engines->tier_threshold != ESO_UNLIMITED)
    return (int32_t)MIN(engines->tier_threshold, INT32_MAX - 1);
  return engines->engine == ESO_ENGINE_NATIVE ? 0 : FIRST_LOOK;
}

static Site *site_at(const Machine *m, uint32_t address) {
  return &m->engines.profile.sites[address];
}

static Root *root_at(const Machine *m, uint32_t address) {
  uint16_t number = site_at(m, address)->root;
  return number ? &m->engines.tier->roots.items[number - 1] : NULL;
}

static void wait_for(Machine *m, uint32_t address, uint64_t iterations) {
  site_at(m, address)->heat = tier_threshold(&m->engines) - (int32_t)MIN(iterations, LONGEST_WAIT);
}

// The heat that it takes to get here again counts as iterations too.
static void put_off(Machine *m, Root *root, uint64_t iterations) {
  root->iterations = (uint32_t)MIN(root->iterations + iterations, LONGEST_WAIT);
  wait_for(m, root->address, iterations);
}

static uint64_t income_of(const Machine *m) {
  return account_income(&m->engines.account, has_tape(m->module)) +
         (is_eager(&m->engines) ? EAGER_BALANCE : 0);
}

static uint64_t balance_of(const Machine *m) {
  return income_of(m) - MIN(income_of(m), m->engines.account.spent);
}

static uint64_t balance_for_searches(const Machine *m) {
  uint64_t share = income_of(m) / SHARE_FOR_SEARCHES;
  return MIN(share - MIN(share, m->engines.account.searched), balance_of(m));
}

static bool can_afford(const Machine *m, const Root *root) {
  return balance_for_searches(m) > root->search_price && balance_of(m) > root->price;
}

static Lessons lessons_for(Tier *tier, const Root *root) {
  return (Lessons){&tier->pool, &tier->lessons, root->address,
                   root->compilations >= CAUTIOUS_AFTER};
}

static void drop_unit(Root *root) {
  unit_free(root->unit);
  root->unit = NULL;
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
  uint64_t work = region->work + in_instructions(m, visits * COST_PER_EXIT);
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

// ---- Compiling ----

static const Backend *choose_backend(const Machine *m) {
#ifdef __wasm__ // it has no computed goto, which makes threaded code slow
  (void)m;
  return native_backend();
#else
  bool is_threaded = m->engines.engine == ESO_ENGINE_THREADED || m->engines.tier->lacks_native;
  const Backend *native = is_threaded ? NULL : native_backend();
  return native ? native : &threaded_backend;
#endif
}

// This looks at the whole module, so it waits for a region that costs as much.
static const uint64_t *live_registers(const Machine *m, const Root *root, Pool *pool) {
  enum { WORK_PER_LIVENESS = 40 }; // for each instruction
  Tier *tier = m->engines.tier;
  bool is_closed = !m->is_inspected && !(m->module->traits & MODULE_REFLECTS);
  uint64_t work = (uint64_t)m->module->code.count * WORK_PER_LIVENESS;
  if (!tier->has_sought_liveness && is_closed && m->module->register_count > 1 &&
      m->module->code.count < root->cost && work < (pool->most_work - pool->work) / 2 &&
      may_apply(&m->engines.switches, WITH_LIVE_REGISTERS)) {
    pool_spend(pool, work);
    tier->has_sought_liveness = true;
    tier->live_registers = find_live_registers(m->module, &tier->pool);
  }
  return tier->live_registers;
}

// Optimized code counts on blocks staying where they are. No new one is deferred once there is a
// tier.
static void commit_blocks(State *state, Pool *pool) {
  for (uint32_t i = 0; i < state->pointer_count; i++) {
    Block *block = state->pointers[i].block;
    if (block && block->deferred && !state_commit(state, block)) pool_fail(pool, ESO_NO_MEMORY);
  }
}

static void search(Attempt *attempt) {
  Compilation *c = &attempt->compilation;
  find_region(&c->region, c->machine, c->lessons.root, !attempt->root->mistrusts_calls, c->pool);
  attempt->root->search_price = attempt->search_work = c->pool->work + 1;
  c->pool->most_work = balance_of(c->machine);
}

static void compile_if_due(void *context) {
  Attempt *attempt = context;
  Compilation *c = &attempt->compilation;
  Machine *m = c->machine;
  Root *root = attempt->root;
  search(attempt);
  root->cost = in_instructions(m, cost_of(m, c->region.size));
  root->work = work_in(m, &c->region, root);
  root->shape = shape_of(m, &c->region);
  uint64_t work = MAX(root->work, root->iterations);
  uint64_t due = root->cost;
  // Such a parent is soon due itself, and its unit makes this one needless.
  if (work >= due && root->compilations == 0 && has_close_parent(m, c->lessons.root, c->pool) &&
      may_apply(&m->engines.switches, WITH_CLOSE_PARENT))
    due *= 2;
  if (c->region.size == 0 || (!attempt->is_eager && work < due)) {
    uint64_t iterations = c->region.size ? root->iterations * (due - work) / work + FIRST_LOOK / 4
                                         : 4 * (uint64_t)root->iterations;
    put_off(m, root, iterations);
    return;
  }
  root->price = MAX(root->price, root->search_price + PRICE_PER_REGION +
                                     (uint64_t)PRICE_PER_INSTRUCTION * c->region.size +
                                     (uint64_t)PRICE_PER_SCAN * c->region.scan_count);
  if (root->price >= balance_of(m)) {
    put_off(m, root, root->iterations / 8);
    return;
  }
  pool_spend(c->pool, WORK_PER_REGION);
  Budget *budget = &m->limits.budget;
  if (!m->engines.stress) // the checkers need more
    budget->limit = MIN(budget->limit, budget->used + MEMORY_PER_REGION +
                                           (uint64_t)MEMORY_PER_INSTRUCTION * c->region.size);
  correct_iterations(m, &c->region);
  commit_blocks(&m->state, c->pool);
  c->unit = calloc(1, sizeof(Unit));
  if (!c->unit) pool_fail(c->pool, ESO_NO_MEMORY);
  *c->unit =
      (Unit){{.budget = &m->limits.budget, .parent = c->pool}, m, .backend = choose_backend(m)};
  c->live_registers = live_registers(m, root, c->pool);
  if (!optimize(c)) {
    m->engines.tier->lacks_native = true;
    return;
  }
  root->unit = c->unit;
  root->unit->pool.parent = NULL;
  root->shortest_lap = c->region.shortest_lap;
  root->exits = root->price = 0;
  root->compilations++;
  root->patience = attempt->is_eager ? 2
                   : c->graph.loops.count > 1
                       ? FIRST_REVIEW
                       : allowance_of(root) / in_instructions(m, COST_PER_EXIT);
}

// What has been cut short waits until twice as much can be spent on it.
static void pay_for(const Attempt *attempt, eso_status status) {
  enum { WORK_PER_ATTEMPT = 1000 };
  Machine *m = attempt->compilation.machine;
  uint64_t work = attempt->compilation.pool->work;
  m->engines.account.spent += work + WORK_PER_ATTEMPT;
  m->engines.account.searched +=
      (attempt->search_work ? attempt->search_work : work) + WORK_PER_ATTEMPT;
  limits_charge(&m->limits, 16 * work);
  if (status == ESO_STEP_LIMIT)
    *(attempt->search_work ? &attempt->root->price : &attempt->root->search_price) = 2 * work;
}

// The optimizer may take half of the memory that the program has left, and does without if that is
// too little.
static eso_status try_optimizer(Machine *m, Root *root, void (*work)(void *)) {
  Tier *tier = m->engines.tier;
  Budget *budget = &m->limits.budget;
  uint64_t limit = budget->limit;
  Pool scratch = {.budget = budget, .most_work = balance_for_searches(m) + 1};
  Attempt *attempt = calloc(1, sizeof *attempt);
  if (!attempt) return ESO_NO_MEMORY;
  attempt->compilation.machine = m;
  attempt->compilation.pool = &scratch;
  attempt->compilation.lessons = lessons_for(tier, root);
  attempt->root = root;
  attempt->is_eager = is_eager(&m->engines) && root->compilations < EAGER_COMPILATIONS;
  budget->limit -= budget_left(budget) / 2;
  tier->pool.parent = &scratch;
  eso_status status = pool_try(&scratch, work, attempt);
  tier->pool.parent = NULL;
  budget->limit = limit;
  budget->has_refused = false;
  pay_for(attempt, status);
  if (root->unit != attempt->compilation.unit) unit_free(attempt->compilation.unit);
  pool_free(&scratch);
  free(attempt);
  return status;
}

static void compile(Machine *m, Root *root) {
  eso_status status = can_afford(m, root) ? try_optimizer(m, root, compile_if_due) : ESO_STEP_LIMIT;
  if (status == ESO_STEP_LIMIT)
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

static bool open_tier(Machine *m) {
  m->engines.tier = calloc(1, sizeof(Tier));
  if (!m->engines.tier) return false;
  m->engines.tier->pool.budget = &m->limits.budget;
  // A spare block would hide a use after free from a sanitizer.
  if (!m->engines.stress && may_apply(&m->engines.switches, WITH_SPARE_BLOCKS))
    m->limits.budget.spares = &m->engines.tier->spares;
  return true;
}

static Root *root_here(Machine *m) {
  const Site *site = site_at(m, m->state.pc);
  if (!site->root && (m->engines.tier || open_tier(m)) && m->engines.tier->roots.count < UINT16_MAX)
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

void tier_enter(Machine *m) {
  uint32_t address = m->state.pc;
  Root *root = root_here(m);
  if (!root) {
    wait_for(m, address, LONGEST_WAIT);
    return;
  }
  if (!root->unit) compile(m, root);
  if (!root->unit || m->outcome.is_stopped) return;

  uint64_t steps = root->unit->steps;
  Visit visit = unit_run(root->unit);
  account_for_visit(m, root, root->unit->steps - steps, visit.exit);
  if (visit.kind == REFUSED_FOR_GOOD) {
    try_optimizer(m, root, learn_from_refusal);
    drop_unit(root);
    wait_for(m, address,
             is_eager(&m->engines) || root->compilations < 3
                 ? 0
                 : (uint64_t)root->iterations << MIN(root->compilations - 3, 20));
  } else if (visit.kind == ENTERED) {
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

void tier_drop_code(Machine *m) {
  Tier *tier = m->engines.tier;
  if (!tier) return;
  EACH_ITEM(root, &tier->roots) {
    drop_unit(root);
    site_at(m, root->address)->root = 0;
    site_at(m, root->address)->heat = 0;
  }
  pool_free(&tier->pool);
  spares_free(&tier->spares);
  *tier = (Tier){tier->pool, .lacks_native = tier->lacks_native};
}

void tier_free(Machine *m) {
  tier_drop_code(m);
  m->limits.budget.spares = NULL;
  free(m->engines.tier);
}
