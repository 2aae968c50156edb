// When to add a superblock to the chain, and what to do when control leaves it. A place is due once
// the interpreter has come to it as often as to a loop that gets a first look.
#include "vm/execute/execute.h"
#include "vm/tier/chain.h"
#include "vm/tier/policy.h"
#include "vm/tier/tier.h"

// In the account's units.
enum {
  WORK_PER_SUPERBLOCK = 8000, // to map its code
  PRICE_PER_SUPERBLOCK = 300000,
  LIVENESS_SHARE = 400, // spent on each instruction of the module, before it gets that analysis
};

enum {
  CHAIN_SPEED = 4, // it runs at least so many instructions in the interpreter's time for one
  // In interpreted instructions: how much the chain loses before that is blamed on some loops.
  SAMPLE_INTERVAL = 10000,
  MEMORY_SHARE = 8, // it stops growing at one part in so many of what the program may have
};

static void open_chain(void *attempt) {
  Compilation *c = &((Attempt *)attempt)->compilation;
  Unit *unit = new_unit(c);
  Chain *chain = chain_open(unit);
  for (int i = 0; i < FIRST_INLINED_CONTEXT; i++)
    PUSH(&unit->pool, &unit->contexts, (CallContext){0});
  pool_spend(c->pool, unit->pool.work / 8); // most of the frame is never touched
  c->machine->engines.tier->chain = chain;
}

bool start_chain(Machine *m) {
  return try_optimizer(m, NULL, open_chain) == ESO_OK;
}

// ---- Compiling ----

static void add_superblock(void *attempt) {
  Compilation *c = &((Attempt *)attempt)->compilation;
  Machine *m = c->machine;
  Chain *chain = m->engines.tier->chain;
  c->unit = chain->unit;
  c->unit->pool.parent = c->pool;
  pool_spend(c->pool, WORK_PER_SUPERBLOCK + WORK_PER_TRANSFER * chain->shared.count);
  commit_blocks(c);
  chain_review(chain);
  chain->current = chain_link(chain, m->state.pc);
  chain->has_retracted = false;
  chain->links.items[chain->current].lap = 0;
  c->live_registers = live_registers(c, m->engines.account.spent / LIVENESS_SHARE);
  if (!optimize_superblock(c)) {
    m->engines.tier->lacks_native = m->engines.is_stale = true; // so that it starts afresh
    limits_yield(&m->limits);
    pool_fail(c->pool, ESO_REJECTED);
  }
  if (chain->has_retracted) return;
  Link *link = &chain->links.items[chain->current];
  link->compilations++;
  c->unit->frame[link->slot] = c->unit->entry;
  EACH_ITEM(address, &c->covered) site_at(m, *address)->is_chained = true;
}

// Returns whether there is one now.
static bool compile(Machine *m) {
  Chain *chain = m->engines.tier->chain;
  const Budget *budget = &m->limits.budget;
  uint64_t used = budget->used;
  eso_status status = chain->size < budget->limit / MEMORY_SHARE ? ESO_OK : ESO_NO_MEMORY;
  for (bool is_due = true; is_due && status == ESO_OK; is_due = chain->has_retracted)
    status = balance_of(m) > PRICE_PER_SUPERBLOCK ? try_optimizer(m, NULL, add_superblock)
                                                  : ESO_STEP_LIMIT;
  chain->size += budget->used - MIN(used, budget->used);
  if (status != ESO_OK)
    wait_for(m, m->state.pc, (uint64_t)FIRST_LOOK << (status == ESO_STEP_LIMIT ? 0 : 12));
  return status == ESO_OK && !m->outcome.is_stopped;
}

// ---- Leaving ----

// Makes the jump that the cache has missed.
static void follow_jump(void *machine) {
  Machine *m = machine;
  Profile *profile = &m->engines.profile;
  Chain *chain = m->engines.tier->chain;
  unsigned context = key_context(current_instruction(m));
  profile->latest_key = UINT64_MAX;
  probe_count(m, 1);
  machine_execute(m);
  uint64_t key = context == ADDRESS_KEYS ? m->state.pc : profile->latest_key;
  Link *link = chain_find(chain, m->state.pc);
  if (!m->outcome.is_stopped && !m->engines.is_stale && key != UINT64_MAX && code_of(chain, link))
    chain_remember(chain, context, key, link);
}

typedef struct {
  Tier *tier;
  const Exit *exit;
} Failure;

static void learn_from(void *context) {
  const Failure *failure = context;
  const Exit *exit = failure->exit;
  Tier *tier = failure->tier;
  Link *link = &tier->chain->links.items[exit->owner];
  learn(&(Lessons){&tier->pool, &tier->lessons, NONE, false},
        exit->reason == REASON_MOVED ? LESSON_PINNED : LESSON_GENERAL, exit->blamed);
  if (link->compilations < CAUTIOUS_AFTER) chain_drop(tier->chain, link);
}

static void count_failure(Tier *tier, Exit *exit) {
  uint64_t steps = tier->chain->unit->steps;
  if (exit->count++ == 0) exit->since = steps;
  if (exit->count < FIRST_REVIEW) return;
  bool is_frequent = steps - exit->since < exit->count * RARE;
  exit->count = 0;
  if (exit->reason == REASON_MOVED || (exit->reason == REASON_FAST_PATH && is_frequent))
    pool_try(&tier->pool, learn_from, &(Failure){tier, exit});
}

// Counts an arrival at the machine's place, as the interpreter does at a step.
static bool is_hot(Machine *m) {
  if (m->outcome.is_stopped || m->engines.is_stale || m->limits.fuel <= 0 ||
      m->engines.profile.site_count < m->module->code.count)
    return false;
  Site *site = site_at(m, m->state.pc);
  if (!can_optimize(site)) return false;
  if (site->heat >= tier_threshold(&m->engines)) return true;
  site->heat++;
  return false;
}

static bool go_on_after(Machine *m, Exit *exit) {
  if (m->outcome.is_stopped || exit->op == IR_POLL) return false;
  if (exit->reason == REASON_UNLINKED) {
    const Instruction *from = &m->module->code.items[exit->blamed];
    if (is_branch(from)) site_at(m, exit->blamed)->counts[target_of(from) == exit->address]++;
    return is_hot(m);
  }
  if (exit->reason == REASON_UNCACHED && m->limits.fuel > 0) {
    pool_try(&m->engines.tier->chain->unit->pool, follow_jump, m);
    return is_hot(m);
  }
  count_failure(m->engines.tier, exit);
  return false;
}

// ---- Entering ----

// A visit may cost more than it saves. While that leaves too little to compile what is missing, the
// interpreter makes up for it.
static void account_for_visit(Machine *m, uint32_t start, uint64_t steps, const Exit *exit) {
  Tier *tier = m->engines.tier;
  const Chain *chain = tier->chain;
  Account *account = &m->engines.account;
  uint64_t instructions = steps * chain->links.items[exit->owner].lap;
  uint64_t cost = WORK_PER_VISIT + chain->checks.count + chain->loads.count + chain->stores.count +
                  WORK_PER_TRANSFER * (chain->others.count + exit->step_count);
  account->skipped += instructions;
  account->spent += cost;
  if (instructions < cost && balance_of(m) < 2 * (uint64_t)PRICE_PER_SUPERBLOCK)
    wait_for(m, start, cost);
  tier->unsampled += instructions / CHAIN_SPEED + COST_PER_VISIT / 2;
  if (m->outcome.is_stopped || tier->unsampled < SAMPLE_INTERVAL + 4 * tier->roots.count) return;
  blame_loops(m, tier->unsampled);
  tier->unsampled = 0;
}

static void plan(void *chain) {
  chain_plan(chain);
}

bool enter_chain(Machine *m) {
  Chain *chain = m->engines.tier->chain;
  Unit *unit = chain->unit;
  uint32_t start = m->state.pc;
  if (!can_optimize(site_at(m, start))) {
    wait_for(m, start, FIRST_LOOK);
    return false;
  }
  const Link *link = chain_find(chain, start);
  if (!code_of(chain, link)) {
    if (!compile(m)) return false;
    link = chain_find(chain, start);
  }
  if ((!chain->is_planned && pool_try(&unit->pool, plan, chain) != ESO_OK) || !code_of(chain, link))
    return false;
  uint64_t steps = unit->steps;
  Visit visit = unit_run(unit, (uintptr_t)code_of(chain, link));
  if (visit.kind != ENTERED) {
    wait_for(m, start, visit.kind == REFUSED_FOR_GOOD ? 0 : 16);
    return false;
  }
  account_for_visit(m, start, unit->steps - steps, visit.exit);
  return go_on_after(m, visit.exit);
}
