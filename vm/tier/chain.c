#include "vm/tier/chain.h"

// A program that has changed a variable once may only have finished setting itself up.
enum { MOST_STRIKES = 2 };
// In instructions: how many there are at least for each slot of the frame, and each row of a cache.
enum { INSTRUCTIONS_PER_SLOT = 4, INSTRUCTIONS_PER_ROW = 16 };
enum { SPARE_SLOTS = 2048, FEWEST_ROWS = 1 << 8, MOST_ROWS = 1 << 15 };

Chain *chain_open(Unit *unit) {
  const Machine *m = unit->machine;
  size_t size = MAX(m->module->code.count, m->program->code.count);
  Chain *chain = pool_alloc(&unit->pool, 1, sizeof *chain);
  chain->unit = unit;
  chain->next_slot = FIRST_SHARED_SLOT;
  for (chain->row_count = FEWEST_ROWS;
       chain->row_count < MIN(size / INSTRUCTIONS_PER_ROW, MOST_ROWS);)
    chain->row_count *= 2;
  unit->frame_size = FIRST_SHARED_SLOT + SPARE_SLOTS + size / INSTRUCTIONS_PER_SLOT;
  unit->frame = pool_alloc(&unit->pool, unit->frame_size, sizeof *unit->frame);
  unit->pending = (PendingBlock *)&unit->frame[FIRST_PENDING_SLOT];
  unit->has_reals = true; // since one way in and out serves all that are to come
  return unit->chain = chain;
}

static Home new_slot(Chain *chain) {
  if (chain->next_slot == chain->unit->frame_size) pool_fail(&chain->unit->pool, ESO_NO_MEMORY);
  return chain->next_slot++;
}

Home chain_constant(Chain *chain, const Node *constant) {
  MapKey key = {(uint64_t)constant->number, constant->type};
  Home slot = (Home)map_get(&chain->constants, key);
  if (slot) return slot;
  slot = new_slot(chain);
  chain->unit->frame[slot] = key.first;
  map_set(&chain->unit->pool, &chain->constants, key, slot);
  return slot;
}

// ---- Links ----

Link *chain_find(const Chain *chain, uint32_t address) {
  uint64_t number = map_get(&chain->link_numbers, (MapKey){address, 0});
  return number ? &chain->links.items[number - 1] : NULL;
}

uint32_t chain_link(Chain *chain, uint32_t address) {
  uint32_t number = (uint32_t)map_get(&chain->link_numbers, (MapKey){address, 0});
  if (number) return number - 1;
  PUSH(&chain->unit->pool, &chain->links, (Link){address, .slot = new_slot(chain)});
  map_set(&chain->unit->pool, &chain->link_numbers, (MapKey){address, 0}, chain->links.count);
  return (uint32_t)chain->links.count - 1;
}

Home chain_lead_to(Chain *chain, uint32_t address) {
  uint32_t number = chain_link(chain, address);
  Link *link = &chain->links.items[number];
  PUSH(&chain->unit->pool, &link->users, chain->current);
  return link->slot;
}

// A key goes to the row that its low bits say, so none finds that of its neighbour.
static void empty_row(CacheRow *row) {
  *row = (CacheRow){.key = row->key ^ 1};
}

CacheRow *chain_cache(Chain *chain, unsigned context) {
  if (chain->caches[context]) return chain->caches[context];
  CacheRow *rows = pool_alloc(&chain->unit->pool, chain->row_count, sizeof *rows);
  for (uint32_t i = 0; i < chain->row_count; i++) rows[i].key = i ^ 1;
  return chain->caches[context] = rows;
}

void chain_remember(Chain *chain, unsigned context, uint64_t key, Link *link) {
  CacheRow *row = &chain->caches[context][key % chain->row_count];
  bool is_listed = false;
  EACH_ITEM(listed, &link->rows) is_listed |= *listed == row;
  if (!is_listed) PUSH(&chain->unit->pool, &link->rows, row);
  *row = (CacheRow){key, code_of(chain, link)};
}

// Its code stays where it is, until the whole chain goes.
void chain_drop(Chain *chain, Link *link) {
  if (!code_of(chain, link)) return;
  EACH_ITEM(row, &link->rows)
    if ((*row)->code == code_of(chain, link)) empty_row(*row);
  chain->unit->frame[link->slot] = 0;
}

static void drop_all(Chain *chain, IndexVector *links) {
  while (links->count > 0) chain_drop(chain, &chain->links.items[POP(links)]);
}

void chain_drop_users(Chain *chain, uint32_t address) {
  Link *link = chain_find(chain, address);
  if (link) drop_all(chain, &link->users);
}

// ---- Variables ----

static Shared *find_shared(const Chain *chain, VariableKind kind, uint32_t index) {
  uint16_t number = chain->shared_numbers[kind][index];
  return number ? &chain->shared.items[number - 1] : NULL;
}

static void drop_users(Chain *chain, Shared *shared) {
  if (!shared || shared->sharing == SHARED_UNUSED) return;
  drop_all(chain, &shared->users);
  if (shared->sharing == SHARED_WRITTEN) shared->strikes = MOST_STRIKES;
  shared->sharing = SHARED_UNUSED;
  chain->has_retracted = true;
  chain->is_planned = false;
}

static void retract(Chain *chain, Shared *shared) {
  VariableKind kind = shared->variable.kind;
  uint32_t pointer = shared->variable.index;
  if (shared->sharing == SHARED_UNUSED) return;
  drop_users(chain, shared);
  if (!is_of_pointer(kind) || kind == VARIABLE_ORIGIN) return;
  Shared *cell = find_shared(chain, VARIABLE_CELL, pointer);
  drop_users(chain, cell);
  if (cell) cell->variable.size = 0;
  if (kind != VARIABLE_BLOCK) return;
  drop_users(chain, find_shared(chain, VARIABLE_SIZE, pointer));
  drop_users(chain, find_shared(chain, VARIABLE_REFERENCES, pointer));
}

Shared *chain_share(Chain *chain, Variable variable) {
  Pool *pool = &chain->unit->pool;
  uint16_t *number = &chain->shared_numbers[variable.kind][variable.index];
  if (!*number) {
    PUSH(pool, &chain->shared, (Shared){.variable = variable});
    *number = (uint16_t)chain->shared.count;
  }
  Shared *shared = &chain->shared.items[*number - 1];
  if (variable.size > shared->variable.size) {
    retract(chain, shared);
    shared->variable = variable;
  }
  if (shared->users.count == 0 || LAST(&shared->users) != chain->current)
    PUSH(pool, &shared->users, chain->current);
  return shared;
}

bool chain_assume(Chain *chain, Shared *shared) {
  if (shared->sharing == SHARED_UNUSED && shared->strikes < MOST_STRIKES && !shared->is_banned) {
    shared->value = variable_read(chain->unit->machine, &shared->variable);
    shared->sharing = SHARED_ASSUMED;
    chain->is_planned = false;
  }
  return shared->sharing == SHARED_ASSUMED;
}

void chain_read(Chain *chain, Shared *shared) {
  Unit *unit = chain->unit;
  if (shared->sharing != SHARED_UNUSED) return;
  if (!shared->slot && shared->variable.kind == VARIABLE_BLOCK) {
    PendingBlock *pending = &unit->pending[unit->pending_count++];
    pending->pointer = shared->variable.index;
    shared->slot = (Home)(&pending->block - unit->frame);
  }
  if (!shared->slot) shared->slot = new_slot(chain);
  shared->strikes = MOST_STRIKES;
  shared->sharing = SHARED_READ;
  chain->is_planned = false;
}

void chain_write(Chain *chain, Shared *shared) {
  if (shared->sharing == SHARED_WRITTEN) return;
  if (shared->sharing == SHARED_ASSUMED) retract(chain, shared);
  chain_read(chain, shared);
  shared->sharing = SHARED_WRITTEN;
  chain->is_planned = false;
}

void chain_ban(Chain *chain, Shared *shared) {
  if (shared->is_banned) return;
  retract(chain, shared);
  shared->is_banned = chain->has_retracted = true;
}

// ---- Visits ----

static Transfer transfer_of(Machine *m, const Shared *shared) {
  Transfer transfer = {.value = shared->value, shared->slot};
  unsigned size;
  transfer.bytes = variable_place(m, &shared->variable, &size);
  transfer.log_size = (unsigned)__builtin_ctz(size);
  if (shared->variable.kind == VARIABLE_BLOCK &&
      transfer.value == address_bits(&m->state.null_block))
    transfer.value = 0;
  return transfer;
}

// Those about a block come after that of the block itself, and go with it.
void chain_review(Chain *chain) {
  EACH_ITEM(shared, &chain->shared) {
    if (shared->sharing != SHARED_ASSUMED ||
        variable_read(chain->unit->machine, &shared->variable) == shared->value)
      continue;
    shared->strikes++;
    retract(chain, shared);
  }
}

void chain_plan(Chain *chain) {
  Pool *pool = &chain->unit->pool;
  chain_review(chain);
  chain->checks.count = chain->loads.count = chain->stores.count = chain->others.count = 0;
  EACH_ITEM(shared, &chain->shared) {
    if (shared->sharing == SHARED_UNUSED) continue;
    Transfer transfer = transfer_of(chain->unit->machine, shared);
    if (shared->sharing == SHARED_ASSUMED) {
      PUSH(pool, &chain->checks, transfer);
    } else if (!transfer.bytes || shared->variable.kind == VARIABLE_BLOCK) {
      PUSH(pool, &chain->others, (uint32_t)(shared - chain->shared.items));
    } else {
      PUSH(pool, &chain->loads, transfer);
      if (shared->sharing == SHARED_WRITTEN) PUSH(pool, &chain->stores, transfer);
    }
  }
  chain->is_planned = true;
}

bool chain_enter(Chain *chain) {
  uint64_t *frame = chain->unit->frame;
  EACH_ITEM(check, &chain->checks)
    if (load_bits(check->bytes, check->log_size) != check->value) return chain->is_planned = false;
  EACH_ITEM(load, &chain->loads) frame[load->slot] = load_bits(load->bytes, load->log_size);
  EACH_ITEM(number, &chain->others) {
    const Shared *shared = &chain->shared.items[*number];
    frame[shared->slot] = variable_read(chain->unit->machine, &shared->variable);
  }
  return true;
}

void chain_leave(Chain *chain) {
  const Unit *unit = chain->unit;
  EACH_ITEM(store, &chain->stores)
    store_bits(store->bytes, store->log_size, unit->frame[store->slot]);
  EACH_ITEM(number, &chain->others) {
    const Shared *shared = &chain->shared.items[*number];
    if (shared->sharing == SHARED_WRITTEN && shared->variable.kind != VARIABLE_BLOCK)
      variable_write(unit->machine, &shared->variable, unit->frame[shared->slot]);
  }
}

static uint64_t present_value(const Chain *chain, VariableKind kind, uint32_t pointer) {
  const Shared *shared = find_shared(chain, kind, pointer);
  return shared && shared->sharing == SHARED_WRITTEN
             ? chain->unit->frame[shared->slot]
             : variable_read(chain->unit->machine, &(Variable){kind, .index = pointer});
}

bool chain_fetch(const Chain *chain, uint32_t index, Address *address) {
  const Shared *references = find_shared(chain, VARIABLE_REFERENCES, index);
  *address = (Address){bits_address(present_value(chain, VARIABLE_BLOCK, index)),
                       present_value(chain, VARIABLE_POSITION, index)};
  return !references || references->sharing != SHARED_ASSUMED;
}
