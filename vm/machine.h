// The state of a running program, which all the engines share.
#pragma once

#include "runtime/blocks.h"
#include "runtime/bytecode/reviser.h"
#include "runtime/library/conversion.h"
#include "runtime/map.h"
#include "runtime/report.h"
#include "runtime/streams.h"
#include "runtime/tape.h"

#include <stdlib.h>

// A pointer is pinned while it is the only one to its block and no loop changes it. The engines
// then use the address of its cell as they use a register's, without checks.
typedef struct {
  bool held[MAX_POINTERS];
  uint8_t breaks[MAX_POINTERS]; // how often the pointer has changed while it was pinned
  bool broken;                  // the code that relies on them must not run again
  uint64_t next_review;         // a count of steps
} Pins;

// Where a jump through the counter has led, if it will lead there again.
typedef struct {
  uint32_t address;
  uint32_t context; // plus one, so that 0 is no landing
} Landing;

// The argument strings, back to back, and the offset of each.
typedef struct {
  Block strings;
  Block table;
  uint64_t *offsets;
  size_t count;
} Arguments;

typedef struct eso_vm {
  // The engines run until the fuel is 0. Each step takes one.
  int64_t fuel;
  uint32_t pc;
  Tape tape;
  IndexVector frames;     // return addresses
  VECTOR(uint64_t) saved; // the stack of `save` and `restore`
  uint64_t *registers;

  const Module *program; // as it was given
  const Module *module;  // what runs: that, or the reviser's
  uint32_t register_count;
  uint32_t pointer_count;
  Map table;
  Arguments arguments;
  Block stream_blocks[LANDMARK_ERRORS + 1];
  Block pointers_block;

  Block image;
  Block counter;
  uint64_t counter_value;
  bool counter_written;   // by the command that is running
  bool code_is_stale;     // by the same
  Landing *landings;      // for each index of the image, once the counter has been written
  uint64_t landing_count; // it only grows, so it shows when there are new ones
  OpenReviser open_reviser;
  Reviser *reviser;

  VECTOR(Argument) passed; // to the next `format` or `unformat`
  ByteVector text;
  struct Random *random;

  Budget budget;
  Pool pool;
  Alarm alarm;
  uint64_t steps;
  uint64_t step_limit;
  uint64_t time_limit;
  uint64_t time_used;
  int64_t fuel_granted;
  uint64_t work; // by slow instructions since the alarm was checked, roughly in bytes

  bool is_stopped;
  eso_status status; // why
  uint8_t exit_status;
  char fault[MESSAGE_SIZE];

  eso_engine engine;
  uint64_t tier_threshold; // the steps after which code counts as hot, or ESO_UNLIMITED to let its
                           // size say
  Pins pins;
  struct Threaded *threaded;
  struct Native *native;
  bool is_inspected; // by a person, who may look anywhere in a block
  uint64_t *counts;  // if set, how often the command at each position has run

  // These are last, since only the parts in use are ever touched.
  Streams streams;
  Pointer pointers[MAX_POINTERS];
} Machine;

// Returns NULL if memory runs out.
Machine *machine_new(const Module *program, OpenReviser open_reviser);
void machine_free(Machine *m);
bool machine_set_arguments(Machine *m, size_t count, const char *const *arguments);

// Goes on with a module that extends the last one's source, keeping the program's state.
void machine_switch(Machine *m, const Module *program);

void machine_forget_landings(Machine *m);

// Gives the module its registers, pointers, tape and image, as far as it has none yet. Faults and
// returns false if memory runs out.
bool machine_prepare(Machine *m);

// Makes the engine return after the current instruction.
void machine_yield(Machine *m);
void machine_stop(Machine *m, eso_status status);
// These stop the machine and return false.
PRINTF_LIKE(2) bool machine_fault(Machine *m, const char *format, ...);
bool machine_out_of_memory(Machine *m);
bool machine_lacks(Machine *m, uint64_t block_size);

// Calls work(m), which allocates from the machine's pool. Faults and returns false if that fails.
bool machine_allocate(Machine *m, void (*work)(void *));

// Accounts for time that steps don't show, so that the alarm is checked often enough.
static inline void machine_charge(Machine *m, uint64_t work) {
  enum { WORK_PER_CHECK = 1 << 22 };
  if ((m->work += work) > WORK_PER_CHECK) machine_yield(m);
}

static inline const Instruction *current_instruction(const Machine *m) {
  return &m->module->code.items[m->pc];
}

// The source offset to blame for where the machine is, or NONE.
uint32_t machine_offset(const Machine *m);

// Reports a fault or a limit, with the chain of calls.
void machine_report(const Machine *m, eso_report *report);
