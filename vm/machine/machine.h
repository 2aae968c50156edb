// A running program. Each part has one owner, and a function that needs only that part takes it.
#pragma once

#include "runtime/report.h"
#include "runtime/scan.h"
#include "runtime/streams.h"
#include "vm/interpreter/profile.h"
#include "vm/machine/limits.h"
#include "vm/machine/optimizations.h"
#include "vm/machine/probe.h"
#include "vm/machine/reflection.h"
#include "vm/tier/account.h"

#include <stdlib.h>

// How the machine is to run, and what the engines have learned and made.
typedef struct {
  eso_engine engine;
  // The steps after which a loop counts as hot, or ESO_UNLIMITED to weigh its size.
  uint64_t tier_threshold;
  Probe *probe;     // or NULL
  FILE *dump;       // if set, the optimizer shows each stage there
  uint64_t stress;  // if not 0, the IR is checked, and guards fail at random from this seed
  bool skips_steps; // nobody will limit or read their count, so optimized code need not keep it
  Switches switches;

  bool is_stale; // the module has been replaced, so the rest must be dropped
  Profile profile;
  Account account;
  Scanner scanners[32]; // of the latest strides, since a plan takes longer than most scans
  uint64_t stamps_used; // on blocks
  struct Tier *tier;    // the optimized code, once there is any
} Engines;

// Whether the machine has stopped, and why.
typedef struct {
  bool is_stopped;
  eso_status status;
  uint8_t exit_status;
  bool lacks_memory; // which is the fault
  char fault[MESSAGE_SIZE];
} RunOutcome;

typedef struct eso_vm {
  const Module *program; // as it was given
  const Module *module;  // what runs: that, or the recompiler's
  Pool pool;
  bool is_prepared;  // for the module
  bool is_inspected; // by a person, who may look anywhere in a block
  Limits limits;
  Reflection reflection;
  Engines engines;
  RunOutcome outcome;
  // These two are large, and clear for themselves what little they must.
  State state;
  Streams streams;
} Machine;

// Returns NULL if memory runs out.
Machine *machine_new(const Module *program);
void machine_free(Machine *m);

// Gives the module its registers, pointers, tape and image, as far as it has none yet. Faults and
// returns false if memory runs out.
bool machine_prepare(Machine *m);

Block *builtin_block(Machine *m, Builtin builtin);

// Does what is due between slices of fuel: checks the alarm, and hands over output that has waited.
// Returns false if the machine has stopped.
bool machine_attend(Machine *m);
// How much of the memory on credit has never been touched. It may say less, if that is `enough`.
uint64_t machine_untouched(const Machine *m, uint64_t enough);
// Counts the memory on credit that has been touched. Returns false after a fault.
bool machine_settle_credit(Machine *m);

void machine_stop(Machine *m, eso_status status);
// These stop the machine and return false.
PRINTF_LIKE(2) bool machine_fault(Machine *m, const char *format, ...);
bool machine_out_of_memory(Machine *m);
bool machine_lacks(Machine *m, uint64_t block_size);

// Calls work(m), which allocates from the machine's pool. Faults and returns false if that fails.
bool machine_allocate(Machine *m, void (*work)(void *));

// Whether a run that returned this status can't go on.
static inline bool status_is_final(eso_status status) {
  return status != ESO_PAUSED && status != ESO_NEEDS_INPUT && status != ESO_INTERRUPTED;
}

// Whether the instruction at pc has stopped the machine, and is to be run again.
static inline bool will_retry(const Machine *m) {
  return m->outcome.is_stopped && !status_is_final(m->outcome.status);
}

static inline const Instruction *current_instruction(const Machine *m) {
  return &m->module->code.items[m->state.pc];
}

// How many calls are open.
static inline size_t machine_depth(const Machine *m) {
  bool has_trail = m->module->keeps_trail && m->state.register_count > TRAIL_DEPTH;
  return has_trail ? (size_t)m->state.registers[TRAIL_DEPTH] : m->state.frames.count;
}

// The source offset to blame for where the machine is, or NONE.
uint32_t machine_offset(const Machine *m);
// The same, given the depth. A helper has no position, so it blames its caller, and lowers `*depth`
// by the frames that it skips.
uint32_t machine_blame(const Machine *m, size_t *depth);
// The source offset of the call that has made a frame.
uint32_t machine_caller(const Machine *m, size_t frame);

// Reports a fault or a limit, with the chain of calls. The source is the module's, or one like it.
void machine_report(const Machine *m, const Source *source, eso_report *report);
