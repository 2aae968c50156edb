// The optimizations that can be switched off, to test them and to measure what each is worth.
#pragma once

#include "runtime/common.h"

// clang-format off
#define OPTIMIZATIONS(X) \
  X(LADDERS, "ladders") \
  X(ROWS, "rows") \
  X(LOOPS, "loops") \
  X(CHAINS, "chains") \
  X(PROMOTION, "promotion") \
  X(CLOSE_PARENT, "close-parent") \
  X(LIVE_REGISTERS, "live-registers") \
  X(SPARE_BLOCKS, "spare-blocks") \
  X(INLINING, "inlining") \
  X(GUESSED_CALLS, "guessed-calls") \
  X(SHORT_SCANS, "short-scans") \
  X(COUNTING_GUESS, "counting-guess") \
  X(KNOWN_FLAGS, "known-flags") \
  X(SORT_BY_DRIFT, "sort-by-drift") \
  X(SHUTTLES, "shuttles") \
  X(INLINE_LOOKUP, "inline-lookup") \
  X(LIBRARY, "library") \
  X(MAX_AS_CHECK, "max-as-check") \
  X(SNAPSHOT_PRUNING, "snapshot-pruning") \
  X(REAL_PHIS, "real-phis") \
  X(HOISTING, "hoisting") \
  X(CHECK_MERGING, "check-merging") \
  X(GUARD_MERGING, "guard-merging") \
  X(LOAD_FORWARDING, "load-forwarding") \
  X(HANDED_ON, "handed-on") \
  X(DEAD_STORES, "dead-stores") \
  X(STORE_SINKING, "store-sinking") \
  X(SOLVING, "solving") \
  X(JUMP_THREADING, "jump-threading") \
  X(IF_CONVERSION, "if-conversion") \
  X(MINMAX, "minmax") \
  X(ACCELERATION, "acceleration") \
  X(NESTED_LEAPS, "nested-leaps") \
  X(DOUBLE_LEAPS, "double-leaps") \
  X(VECTORS, "vectors") \
  X(UNROLLING, "unrolling") \
  X(COUNTED_UNROLLING, "counted-unrolling") \
  X(CONSTANT_DIVISION, "constant-division") \
  X(OFFSETS, "offsets") \
  X(LATE_POLLS, "late-polls") \
  X(NEEDLESS_SELECTS, "needless-selects") \
  X(TERM_CANCELLING, "term-cancelling") \
  X(RARE_BLOCKS, "rare-blocks") \
  X(NATIVE_FUSING, "native-fusing") \
  X(SUPERINSTRUCTIONS, "superinstructions") \
  X(SPINS, "spins") \
  X(ANCHORS, "anchors") \
  X(LOAD_AT, "load-at") \
  X(ACCUMULATOR, "accumulator") \
  X(CHECK_OFFSETS, "check-offsets")
// clang-format on

typedef enum {
#define X(constant, name) WITH_##constant,
  OPTIMIZATIONS(X)
#undef X
      OPTIMIZATION_COUNT
} Optimization;

// Each set has a bit for each optimization.
typedef struct {
  uint64_t disabled;
  uint64_t *applied; // or NULL
} Switches;

// Ask last, when nothing else stands in its way.
static inline bool may_apply(const Switches *switches, Optimization optimization) {
  if (switches->disabled & BIT(optimization)) return false;
  if (switches->applied) *switches->applied |= BIT(optimization);
  return true;
}
