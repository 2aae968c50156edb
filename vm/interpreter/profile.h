// What the interpreter has seen of the program, which is what the optimizer expects of it. Nothing
// here needs to be complete or right: optimized code checks what it relies on.
#pragma once

#include "runtime/map.h"

enum { FORM_BITS = 9 };

// Which kind of optimized code is to start at a place, once there are both.
enum { UNCLAIMED, CLAIMED_BY_LOOP, CLAIMED_BY_CHAIN };

// One for each instruction.
typedef struct {
  const void *handler; // of its form, once the interpreter may come here from another site
  int32_t a, b;        // the values of its operands, so that the interpreter walks only this array
  union {
    int32_t c;
    int32_t distance; // from a jump's site to its target's, in words, which the processor can scale
    int32_t scan_length; // in strides, whenever it has gone anywhere
  };
  union {
    uint32_t counts[2];    // of a jump or a scan: how often it stayed, and how often it went
    uint32_t first_target; // of a return or a computed jump: an index into the targets, plus one
    uint32_t stretch;      // of a move that `is_watched`: the index of the stretch that it starts
  };
  int32_t heat;              // counts the steps that lead here
  uint32_t last_source;      // the furthest jump that leads here, or NONE if a call does
  uint16_t root;             // the optimizer's number for what starts here, or 0
  uint16_t form : FORM_BITS; // 0 if the instruction has never run
  bool is_target : 1;
  bool is_suspect : 1; // to a probe, so it stays in the interpreter
  bool has_twin : 1;   // the other version of its stretch is to run instead
  bool is_watched : 1; // the plain version is, whenever it may write a watched cell
  bool is_chained : 1; // a superblock has the run of code that starts here
  uint8_t claim : 2;
} Site;

static inline bool can_optimize(const Site *site) {
  return site->form && !site->is_suspect;
}

enum { LONGEST_STEADY_SCAN = 8, SCAN_VARIES = -1 };

// Somewhere that a return or a computed jump has led.
typedef struct {
  uint64_t key; // the index written to the counter, or else the address
  uint32_t address;
  uint32_t count;
  uint32_t next; // as first_target
} Target;

typedef struct {
  uint32_t first, count;
} RegisterRange;

static inline bool has_register(RegisterRange range, uint64_t index) {
  return index - range.first < range.count;
}

static inline void widen_to(RegisterRange *range, uint32_t index) {
  uint32_t first = range->count ? MIN(range->first, index) : index;
  *range = (RegisterRange){first, MAX(range->first + range->count, index + 1) - first};
}

typedef struct {
  Pool pool;
  Site *sites;
  size_t site_count;
  VECTOR(Target) targets;
  Map target_numbers;
  uint64_t latest_key; // of a target
  Map rungs;           // for each, by its address and 0 its ladder, and by 1 its number there
  uint64_t fetched[MAX_POINTERS / 64]; // the pointers that have been read through other pointers
  bool has_fetched_builtin;            // one of those had a block that is not on the heap
  RegisterRange chosen;                // the registers that have been chosen by value
} Profile;

// No superblock starts at such a place, or runs through it. A loop's header is one until it has
// had a look.
static inline bool is_kept_for_loop(const Profile *profile, uint32_t address) {
  const Site *site = &profile->sites[address];
  bool is_header = site->is_target && site->last_source >= address && site->last_source != NONE;
  return site->claim == CLAIMED_BY_LOOP || (site->claim == UNCLAIMED && is_header);
}

// Returns false if memory runs out.
bool profile_reserve(Profile *profile, size_t site_count);
void profile_clear(Profile *profile);

// Returns false if that target has not been noted yet.
bool profile_count_target(Profile *profile, uint32_t from, uint64_t key);
void profile_note_target(Profile *profile, uint32_t from, uint64_t key, uint32_t address);
// Whether the instruction at `from` has had this key. With NONE, whether any has.
bool profile_has_target(const Profile *profile, uint32_t from, uint64_t key);

static inline const Target *profile_target(const Profile *profile, uint32_t number) {
  return number ? &profile->targets.items[number - 1] : NULL;
}

#define EACH_TARGET(target, profile, address)                                                  \
  for (const Target *target = profile_target(profile, (profile)->sites[address].first_target); \
       target; target = profile_target(profile, target->next))

// Where that key has led from there, or NULL.
const Target *profile_find_target(const Profile *profile, uint32_t from, uint64_t key);
