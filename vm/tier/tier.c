// When to compile is a guess, which loops.c and linking.c make. What holds whatever a program does
// is that nothing is begun, or goes on, unless the account can pay for it.
#include "vm/tier/tier.h"

#include "runtime/bytecode/liveness.h"
#include "vm/backends/native.h"
#include "vm/backends/threaded/threaded.h"
#include "vm/tier/chain.h"
#include "vm/tier/policy.h"

// In the account's units.
enum {
  EAGER_BALANCE = 500000000,
  WORK_PER_ATTEMPT = 1000,
  WORK_PER_LIVENESS = 40, // for each instruction
  SHARE_FOR_SEARCHES = 4, // one part in so many of the income
};

int32_t tier_threshold(const Engines *engines) {
  if (engines->tier_threshold != ESO_UNLIMITED)
    return (int32_t)MIN(engines->tier_threshold, INT32_MAX - 1);
  return engines->engine == ESO_ENGINE_NATIVE ? 0 : FIRST_LOOK;
}

void wait_for(Machine *m, uint32_t address, uint64_t steps) {
  site_at(m, address)->heat = tier_threshold(&m->engines) - (int32_t)MIN(steps, LONGEST_WAIT);
}

// ---- The account ----

static uint64_t income_of(const Machine *m) {
  return account_income(&m->engines.account, has_tape(m->module)) +
         (is_eager(&m->engines) ? EAGER_BALANCE : 0);
}

uint64_t balance_of(const Machine *m) {
  return income_of(m) - MIN(income_of(m), m->engines.account.spent);
}

static uint64_t balance_for_searches(const Machine *m) {
  uint64_t share = income_of(m) / SHARE_FOR_SEARCHES;
  return MIN(share - MIN(share, m->engines.account.searched), balance_of(m));
}

bool can_search(const Machine *m, const Root *root) {
  return balance_for_searches(m) > root->search_price;
}

// What has been cut short waits until twice as much can be spent on it.
static void pay_for(const Attempt *attempt, eso_status status) {
  Machine *m = attempt->compilation.machine;
  uint64_t work = attempt->compilation.pool->work;
  m->engines.account.spent += work + WORK_PER_ATTEMPT;
  limits_charge(&m->limits, 16 * work);
  if (!attempt->root) return;
  m->engines.account.searched +=
      (attempt->search_work ? attempt->search_work : work) + WORK_PER_ATTEMPT;
  if (status == ESO_STEP_LIMIT)
    *(attempt->search_work ? &attempt->root->price : &attempt->root->search_price) = 2 * work;
}

// ---- Attempts ----

// The optimizer may take half of the memory that the program has left, and does without if that is
// too little.
eso_status try_optimizer(Machine *m, Root *root, void (*work)(void *)) {
  Tier *tier = m->engines.tier;
  Budget *budget = &m->limits.budget;
  uint64_t limit = budget->limit;
  Pool scratch = {.budget = budget,
                  .most_work = (root ? balance_for_searches(m) : balance_of(m)) + 1};
  Attempt *attempt = calloc(1, sizeof *attempt);
  if (!attempt) return ESO_NO_MEMORY;
  Compilation *c = &attempt->compilation;
  c->machine = m;
  c->pool = &scratch;
  c->lessons = (Lessons){&tier->pool, &tier->lessons, root ? root->address : NONE,
                         root && root->compilations >= CAUTIOUS_AFTER};
  attempt->root = root;
  budget->limit -= budget_left(budget) / 2;
  tier->pool.parent = &scratch;
  eso_status status = pool_try(&scratch, work, attempt);
  tier->pool.parent = NULL;
  budget->limit = limit;
  budget->has_refused = false;
  pay_for(attempt, status);
  if (c->unit) c->unit->pool.parent = NULL;
  if (c->unit && (root ? root->unit != c->unit : !tier->chain)) unit_free(c->unit);
  pool_free(&scratch);
  free(attempt);
  return status;
}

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

Unit *new_unit(Compilation *c) {
  Machine *m = c->machine;
  c->unit = calloc(1, sizeof(Unit));
  if (!c->unit) pool_fail(c->pool, ESO_NO_MEMORY);
  *c->unit =
      (Unit){{.budget = &m->limits.budget, .parent = c->pool}, m, .backend = choose_backend(m)};
  return c->unit;
}

// No new one is deferred once there is a tier.
void commit_blocks(Compilation *c) {
  State *state = &c->machine->state;
  for (uint32_t i = 0; i < state->pointer_count; i++) {
    Block *block = state->pointers[i].block;
    if (block && block->deferred && !state_commit(state, block)) pool_fail(c->pool, ESO_NO_MEMORY);
  }
}

const uint64_t *live_registers(Compilation *c, uint64_t cost) {
  const Machine *m = c->machine;
  Tier *tier = m->engines.tier;
  bool is_closed = !m->is_inspected && !(m->module->traits & MODULE_REFLECTS);
  uint64_t work = (uint64_t)m->module->code.count * WORK_PER_LIVENESS;
  if (!tier->has_sought_liveness && is_closed && m->module->register_count > 1 &&
      m->module->code.count < cost && work < (c->pool->most_work - c->pool->work) / 2 &&
      may_apply(&m->engines.switches, WITH_LIVE_REGISTERS)) {
    pool_spend(c->pool, work);
    tier->has_sought_liveness = true;
    tier->live_registers = find_live_registers(m->module, &tier->pool);
  }
  return tier->live_registers;
}

// ---- Entering ----

static bool open_tier(Machine *m) {
  m->engines.tier = calloc(1, sizeof(Tier));
  if (!m->engines.tier) return false;
  m->engines.tier->pool.budget = &m->limits.budget;
  // A spare block would hide a use after free from a sanitizer.
  if (!m->engines.stress && may_apply(&m->engines.switches, WITH_SPARE_BLOCKS))
    m->limits.budget.spares = &m->engines.tier->spares;
  return true;
}

void tier_enter(Machine *m) {
  if (!m->engines.tier && !open_tier(m)) {
    wait_for(m, m->state.pc, LONGEST_WAIT);
    return;
  }
  while (m->engines.tier->chain && !is_kept_for_loop(&m->engines.profile, m->state.pc))
    if (!enter_chain(m)) return;
  enter_loop(m);
}

void tier_drop_code(Machine *m) {
  Tier *tier = m->engines.tier;
  if (!tier) return;
  EACH_ITEM(root, &tier->roots) {
    Site *site = site_at(m, root->address);
    unit_free(root->unit);
    site->root = 0;
    site->heat = 0;
    site->claim = UNCLAIMED;
  }
  if (tier->chain) unit_free(tier->chain->unit);
  pool_free(&tier->pool);
  spares_free(&tier->spares);
  *tier = (Tier){tier->pool, .lacks_native = tier->lacks_native};
}

void tier_free(Machine *m) {
  tier_drop_code(m);
  m->limits.budget.spares = NULL;
  free(m->engines.tier);
}
