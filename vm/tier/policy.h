// What the files share that decide what to compile.
#pragma once

#include "vm/optimizer/compilation.h"

enum {
  FIRST_LOOK = 64,   // steps to one place
  FIRST_REVIEW = 32, // exits
  // An exit that comes less often than this, in steps, is not worth a slower form of its
  // instruction.
  RARE = 250,
  CAUTIOUS_AFTER = 10, // compilations of one place
  LONGEST_WAIT = 1 << 28,
  COST_PER_VISIT = 180, // in interpreted instructions
};

// In the account's units.
enum {
  WORK_PER_VISIT = 40,
  WORK_PER_TRANSFER = 4, // of a value into a unit, or out of it
};

// A place where a loop's region starts, or might.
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
  uint64_t chained_work;        // that superblocks have lost inside its loop
  uint64_t next_look;           // when that is so much
  uint64_t shape;               // of its region, to tell whether that has grown
  uint32_t iterations;          // that have been interpreted, roughly
  uint32_t address;
  uint32_t shortest_lap;
  unsigned compilations;
  bool mistrusts_calls;
  bool may_be_large;
} Root;

typedef struct Tier {
  Pool pool;
  VECTOR(Root) roots;
  Map lessons;
  uint64_t *live_registers;
  bool has_sought_liveness;
  struct Chain *chain; // or NULL, as long as every hot loop has been small
  uint64_t unsampled;  // work that it has lost
  Spares spares;
  uint64_t visits;
  bool lacks_native; // the system has refused
} Tier;

typedef struct {
  Compilation compilation;
  Root *root;           // or NULL for a superblock
  uint64_t search_work; // or 0 until the search is over
} Attempt;

// In these modes, which are for testing, code is compiled whatever that costs, though not for ever.
static inline bool is_eager(const Engines *engines) {
  return engines->engine == ESO_ENGINE_NATIVE || engines->tier_threshold != ESO_UNLIMITED;
}

static inline Site *site_at(const Machine *m, uint32_t address) {
  return &m->engines.profile.sites[address];
}

// ---- tier.c ----

void wait_for(Machine *m, uint32_t address, uint64_t steps);
uint64_t balance_of(const Machine *m);
bool can_search(const Machine *m, const Root *root);
// Calls work(attempt), and pays for that. ESO_STEP_LIMIT says that the account has cut it short.
eso_status try_optimizer(Machine *m, Root *root, void (*work)(void *));
// Fails if there is no memory for it.
Unit *new_unit(Compilation *c);
// Optimized code counts on blocks staying where they are.
void commit_blocks(Compilation *c);
// Or NULL. This looks at the whole module, so it waits until as much has been spent on the rest.
const uint64_t *live_registers(Compilation *c, uint64_t cost);

// ---- loops.c ----

void enter_loop(Machine *m);
// Gives the loops around the machine's place a part in what the chain has lost there.
void blame_loops(Machine *m, uint64_t work);

// ---- linking.c ----

// Returns false if there is no memory for it.
bool start_chain(Machine *m);
// Returns whether it has left the machine at another hot place.
bool enter_chain(Machine *m);
