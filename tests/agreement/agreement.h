// What must hold of any program, whether a generator or a fuzzer has made it. A check returns what
// is wrong, or NULL.
#pragma once

#include "vm/machine/machine.h"

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order that tables give them
typedef struct {
  eso_engine engine;
  uint64_t tier_threshold; // or ESO_UNLIMITED
  uint64_t stress;
  uint64_t slice; // the steps of each run, or 0
  bool skips_steps;
  bool is_chained; // all hot code is, as in a large program
} Manner;

extern const Manner by_interpreter, by_default;

typedef struct {
  eso_status status;
  int exit_status;
  bool met_a_limit;      // other than that on steps; where that happens may differ from run to run
  uint32_t line, column; // of a fault
  uint64_t output_hash;
  uint64_t steps;
  uint64_t income, spent; // as in the account
  uint64_t peak_memory;
  uint64_t applied; // a bit for each optimization
  bool is_late;     // it went on long past its time limit
} Conclusion;

typedef struct {
  uint64_t steps, memory, microseconds;
} Bounds;

// Every program gets the same short input, and two arguments.
eso_vm *open_vm(const Module *program, Bounds bounds);
ptrdiff_t give_input(void *has_read, void *bytes, size_t size, bool needed);

Conclusion conclude(const Module *program, Manner manner, Bounds bounds);

// The first instruction that computes with two NaNs, or NONE. Which of them comes out is left open,
// and a program can look at its bits.
uint32_t find_two_nans(const Module *program, Bounds bounds);

// That a run has ended as the expected one has.
const char *check_agreement(const Module *program, Bounds bounds, const Conclusion *expected,
                            const Conclusion *actual);
// That the default engine has spent no more on a program than the interpreter alone does.
const char *check_economy(const Module *program, Bounds bounds);
