#include "vm/native/regions.h"

#include "vm/machine/pins.h"

enum { MOST_CANDIDATES = 96, READ_WEIGHT = 1, WRITE_WEIGHT = 3, CALLED_WEIGHT = 16 };

Home home_of(const Machine *m, Operand operand) {
  if (operand.kind == OPERAND_REGISTER) return (Home){HOME_REGISTER, operand.value};
  if (operand.kind != OPERAND_CELL) return (Home){0};
  if (on_tape(m->module, operand)) return (Home){HOME_TAPE, operand.value};
  return fixed_address(m, operand) ? (Home){HOME_PINNED, operand.pointer} : (Home){0};
}

Reg holder_of(const Region *region, Home home) {
  for (Reg reg = RBX; home.kind != HOME_NONE && reg < REG_LIMIT; reg++)
    if (same_home(region->holdings[reg].home, home)) return reg;
  return NO_REG;
}

// ---- Finding the loops ----

static bool leaves_by_table(const Instruction *in) {
  return in->op == OP_CALL || in->op == OP_RETURN || in->op == OP_SWITCH ||
         (in->flags & THEN_LANDS);
}

// For each address at which a loop starts, sets one past its end. Loops that overlap become nested.
static void find_loop_ends(const Module *module, Pool *pool, uint32_t *ends) {
  IndexVector outermost = {0};
  for (uint32_t address = (uint32_t)module->code.count; address-- > 0;) {
    const Instruction *in = &module->code.items[address];
    if (closes_loop(in, address)) ends[target_of(in)] = MAX(ends[target_of(in)], address + 1);
    if (ends[address] == 0) continue;
    for (; outermost.count > 0 && LAST(&outermost) < ends[address]; outermost.count--)
      ends[address] = MAX(ends[address], ends[LAST(&outermost)]);
    PUSH(pool, &outermost, address);
  }
}

static void find_regions(const Module *module, Pool *pool, RegionMap *map, bool *is_repeated) {
  uint32_t count = (uint32_t)module->code.count;
  uint32_t *ends = pool_alloc(pool, count, sizeof *ends);
  find_loop_ends(module, pool, ends);
  PUSH(pool, &map->regions, (Region){0, count - 1, .moves_head = module->traits & MODULE_HAS_TAPE});
  uint32_t current = ROOT_REGION;
  uint32_t next_table_exit = 0;
  uint32_t repeated_end = 0;
  for (uint32_t address = 0; address < count; address++) {
    const Instruction *in = &module->code.items[address];
    while (map->regions.items[current].last < address) current = map->regions.items[current].parent;
    for (next_table_exit = MAX(next_table_exit, address); next_table_exit < count;
         next_table_exit++)
      if (leaves_by_table(&module->code.items[next_table_exit])) break;
    if (ends[address] > 0 && ends[address] <= next_table_exit) {
      PUSH(pool, &map->regions, (Region){address, ends[address] - 1, .parent = current});
      current = (uint32_t)map->regions.count - 1;
    }
    map->region_of[address] = current;
    if (in->op == OP_CALL) is_repeated[target_of(in)] = true;
    repeated_end = MAX(repeated_end, is_repeated[address] ? count : ends[address]);
    is_repeated[address] = address < repeated_end;
    if (in->op == OP_SCAN || (in->op == OP_MOVE && on_tape(module, in->a)))
      map->regions.items[current].moves_head = true;
  }
  for (const Region *region = &LAST(&map->regions); region > map->regions.items; region--)
    map->regions.items[region->parent].moves_head |= region->moves_head;
}

// ---- Weighing the values ----

typedef struct {
  Home home;
  uint64_t weight;
  uint8_t widest;              // of all its uses
  uint8_t narrowest_whole_use; // a write, or any use as a floating number
  bool is_real, is_integer, is_written;
  bool is_shared; // it can be reached another way too
} Candidate;

typedef struct {
  const Machine *machine;
  const Module *module;
  size_t count;
  Candidate candidates[MOST_CANDIDATES];
  uint64_t weight;          // of the instruction at hand
  int32_t picked_registers; // how many can be chosen by value
} Tally;

static Candidate *candidate_for(Tally *tally, Home home) {
  for (size_t i = 0; i < tally->count; i++)
    if (same_home(tally->candidates[i].home, home)) return &tally->candidates[i];
  if (tally->count == MOST_CANDIDATES) return NULL;
  tally->candidates[tally->count] = (Candidate){home, .narrowest_whole_use = UINT8_MAX};
  return &tally->candidates[tally->count++];
}

static void count_use(Tally *tally, Home home, Type type, bool writes) {
  Candidate *candidate = candidate_for(tally, home);
  if (!candidate) return;
  uint8_t size = (uint8_t)type_size(type);
  candidate->weight += tally->weight * (writes ? WRITE_WEIGHT : READ_WEIGHT);
  candidate->widest = MAX(candidate->widest, size);
  if (writes || type_is_float(type))
    candidate->narrowest_whole_use = MIN(candidate->narrowest_whole_use, size);
  candidate->is_written |= writes;
  *(type_is_float(type) ? &candidate->is_real : &candidate->is_integer) = true;
}

static void count_operand(Tally *tally, Operand operand, Role role) {
  const Machine *m = tally->machine;
  Home home = role == ROLE_BYTES ? (Home){0} : home_of(m, operand);
  if (home.kind != HOME_NONE) {
    count_use(tally, home, operand.type, role_writes(role));
  } else if (operand.kind >= OPERAND_CELL && !on_tape(m->module, operand)) {
    if (operand.kind == OPERAND_INDEXED)
      count_use(tally, (Home){HOME_REGISTER, operand.value}, TYPE_I64, false);
    if (m->engines.pins.held[operand.pointer]) {
      Candidate *pinned = candidate_for(tally, (Home){HOME_PINNED, operand.pointer});
      if (pinned) pinned->is_shared = true;
    } else if (operand.kind != OPERAND_INDEXED && role != ROLE_PTR) {
      count_use(tally, (Home){HOME_POSITION, operand.pointer}, TYPE_I64, role == ROLE_SET);
    }
  }
}

static void count_region(Tally *tally, const RegionMap *map, uint32_t index,
                         const bool *is_repeated) {
  const Region *region = &map->regions.items[index];
  for (uint32_t address = region->first; address <= region->last; address++) {
    const Instruction *in = &tally->module->code.items[address];
    if (map->region_of[address] != index) {
      address = map->regions.items[map->region_of[address]].last;
      continue;
    }
    tally->weight = is_repeated[address] ? CALLED_WEIGHT : 1;
    if (has_trait(in, SEES_ALL))
      tally->picked_registers = MAX(tally->picked_registers, in->c.value);
    for (unsigned i = 0; i < 3; i++) count_operand(tally, in->operands[i], role_of(in, i));
  }
}

// ---- Choosing ----

static bool can_hold(const Tally *tally, const Candidate *candidate, Reg reg, unsigned size) {
  if (candidate->home.kind == HOME_REGISTER && candidate->home.index < tally->picked_registers)
    return false;
  return !candidate->is_shared && !(reg >= XMM0 ? candidate->is_integer : candidate->is_real) &&
         size <= sizeof(uint64_t) && candidate->widest <= size &&
         candidate->narrowest_whole_use >= size;
}

static bool is_allocatable(const Machine *m, Reg reg) {
  if (reg == HEAD) return !(m->module->traits & MODULE_HAS_TAPE);
  return (reg > RSP && reg < FUEL) || reg >= XMM2;
}

static int heaviest_first(const void *left, const void *right) {
  const Candidate *x = left;
  const Candidate *y = right;
  return x->weight != y->weight ? (x->weight < y->weight ? 1 : -1) : x->home.index - y->home.index;
}

// Takes a free register, or else that of the lightest value, if this one is heavier.
static void try_to_hold(Tally *tally, Region *region, const Candidate *candidate,
                        uint64_t *weights) {
  Reg best = NO_REG;
  for (Reg reg = RBX; reg < REG_LIMIT; reg++) {
    if (!is_allocatable(tally->machine, reg) || !can_hold(tally, candidate, reg, candidate->widest))
      continue;
    if (weights[reg] <= candidate->weight && (best == NO_REG || weights[reg] < weights[best]))
      best = reg;
  }
  if (best == NO_REG) return;
  region->holdings[best] = (Holding){candidate->home, candidate->widest, candidate->is_written};
  weights[best] = candidate->weight + 1;
}

static void allocate(const Machine *m, const Module *module, RegionMap *map, uint32_t index,
                     const bool *is_repeated) {
  Region *region = &map->regions.items[index];
  if (region->moves_head) return;
  Tally tally = {.machine = m, .module = module};
  memmove(region->holdings, map->regions.items[region->parent].holdings, sizeof region->holdings);
  for (Reg reg = RBX; reg < REG_LIMIT; reg++)
    if (region->holdings[reg].size) candidate_for(&tally, region->holdings[reg].home);
  count_region(&tally, map, index, is_repeated);

  uint64_t weights[REG_LIMIT] = {0}; // plus one, so that only a free register has 0
  for (Reg reg = RBX; reg < REG_LIMIT; reg++) {
    Holding *inherited = &region->holdings[reg];
    if (!inherited->size) continue;
    const Candidate *candidate = candidate_for(&tally, inherited->home);
    inherited->is_dirty |= candidate->is_written;
    if (can_hold(&tally, candidate, reg, inherited->size))
      weights[reg] = candidate->weight + 1;
    else
      *inherited = (Holding){0};
  }
  qsort(tally.candidates, tally.count, sizeof(Candidate), heaviest_first);
  for (const Candidate *candidate = tally.candidates; candidate < tally.candidates + tally.count;
       candidate++)
    if (candidate->weight >= CALLED_WEIGHT && holder_of(region, candidate->home) == NO_REG)
      try_to_hold(&tally, region, candidate, weights);
}

RegionMap map_regions(const Machine *m, const Module *module, Pool *pool) {
  size_t count = module->code.count;
  RegionMap map = {.region_of = pool_alloc(pool, count, sizeof(uint32_t))};
  bool *is_repeated =
      pool_alloc(pool, count, sizeof(bool)); // in a loop, or after a function's start
  is_repeated[0] = m->reflection.jump_cache; // then any code may be a loop
  find_regions(module, pool, &map, is_repeated);
  for (uint32_t index = 0; index < map.regions.count; index++)
    allocate(m, module, &map, index, is_repeated);
  return map;
}
