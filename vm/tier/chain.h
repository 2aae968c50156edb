// Superblocks that jump straight into each other, for code that is warm but in no loop that can be
// compiled whole. The cost then follows the warm code, however large the program is.
//
// They all belong to one unit, which grows. Its frame has a slot for each variable that they use,
// so a link only stores what has changed and jumps. What none of them writes is assumed, and is
// checked once when the interpreter enters the chain.
//
// A cell is a variable if its pointer is the only one to its block, and never moves. A superblock
// that does what others have assumed never to happen retracts that, and those others are dropped.
#pragma once

#include "vm/tier/unit.h"

// The frame has the superblocks' own slots, then the pending blocks, then all else that they share.
enum {
  FIRST_PENDING_SLOT = 512,
  FIRST_SHARED_SLOT = FIRST_PENDING_SLOT + MAX_POINTERS * sizeof(PendingBlock) / sizeof(uint64_t),
};

// Those above stay in memory, since each shared one adds to the cost of entering.
enum { SHARED_REGISTERS = 64 };

typedef enum { SHARED_UNUSED, SHARED_ASSUMED, SHARED_READ, SHARED_WRITTEN } Sharing;

typedef struct {
  Variable variable;
  Sharing sharing;
  unsigned strikes; // how often its assumption has failed
  bool is_banned;   // it must stay in the machine
  Home slot;
  uint64_t value;    // if it is assumed
  IndexVector users; // links
} Shared;

// A row of the cache for jumps whose target is computed.
typedef struct {
  uint64_t key, code;
} CacheRow;

// A place where a superblock starts, or that one leads to.
typedef struct {
  uint32_t address;
  Home slot; // which has its code, or 0
  uint32_t compilations;
  uint32_t lap; // about how many instructions it runs for each step that it takes
  VECTOR(CacheRow *) rows;
  IndexVector users; // the links whose superblocks lead here
} Link;

// A word of the machine that goes to a slot or comes from one, or is checked.
typedef struct {
  uint8_t *bytes;
  uint64_t value;
  Home slot;
  unsigned log_size;
} Transfer;

typedef VECTOR(Transfer) Transfers;

typedef struct Chain {
  Unit *unit;
  uint64_t size; // in bytes, with the code that has been dropped
  Home next_slot;
  Map constants; // their slots
  VECTOR(Shared) shared;
  uint16_t shared_numbers[VARIABLE_KIND_COUNT][MAX_POINTERS]; // plus one
  VECTOR(Link) links;
  Map link_numbers;                // by address, plus one
  CacheRow *caches[UINT8_MAX + 2]; // for each context, and for ADDRESS_KEYS
  uint32_t row_count;

  uint32_t current; // the link whose superblock is being compiled
  bool has_retracted;

  // What entering and leaving do, as long as `is_planned`.
  bool is_planned;
  Transfers checks, loads, stores;
  IndexVector others; // shared variables that are no words of the machine
} Chain;

enum { ADDRESS_KEYS = UINT8_MAX + 1 };

// Which cache is for the keys of a computed jump.
static inline unsigned key_context(const Instruction *in) {
  return transfers_control(in) ? ADDRESS_KEYS : in->context;
}

// These allocate from the unit's pool.
Chain *chain_open(Unit *unit);
uint32_t chain_link(Chain *chain, uint32_t address);
// The slot with the code for an address, which the current link's superblock leads to.
Home chain_lead_to(Chain *chain, uint32_t address);
Home chain_constant(Chain *chain, const Node *constant);
CacheRow *chain_cache(Chain *chain, unsigned context);
void chain_remember(Chain *chain, unsigned context, uint64_t key, Link *link);
void chain_plan(Chain *chain);

// Or NULL.
Link *chain_find(const Chain *chain, uint32_t address);

static inline uint64_t code_of(const Chain *chain, const Link *link) {
  return link ? chain->unit->frame[link->slot] : 0;
}

void chain_drop(Chain *chain, Link *link);
// Drops the superblocks that end where they get to an address.
void chain_drop_users(Chain *chain, uint32_t address);

// ---- For the superblock that is being compiled. Each may retract. ----

// The result is valid until the next call.
Shared *chain_share(Chain *chain, Variable variable);
// Returns whether it is assumed now.
bool chain_assume(Chain *chain, Shared *shared);
void chain_read(Chain *chain, Shared *shared);
void chain_write(Chain *chain, Shared *shared);
void chain_ban(Chain *chain, Shared *shared);

// ---- For a visit ----

// Retracts the assumptions that have failed.
void chain_review(Chain *chain);
// Fills the frame. Returns false if an assumption has failed, and a new plan is needed.
bool chain_enter(Chain *chain);
void chain_leave(Chain *chain);
// A pointer as the code has it now. Returns false if it must stay the only one to its block.
bool chain_fetch(const Chain *chain, uint32_t index, Address *address);
