// What a profiler or a debugger asks of the engines. They run unoptimized bytecode at their usual
// speed meanwhile: optimized code keeps the counts too, and leaves out whatever may be trapped.
#pragma once

#include "runtime/bytecode/module.h"

struct eso_vm;

// The commands in a range, or else all others, while no more than `depth` calls are open.
typedef struct {
  Range range;
  bool is_inverted;
  size_t depth;
  bool has_condition; // so the probe's `confirm` has the last word
} Trap;

// Whatever may write to a register, a pointer, or some bytes.
typedef struct {
  uint32_t register_index, pointer; // or NONE
  uint64_t block;                   // its address, or 0 for the tape
  uint64_t position;                // on the tape, from the origin
  uint64_t size;                    // or 0
} Watch;

typedef struct {
  // A profiler sets only this: a count for each position if the program reflects, and otherwise for
  // each address. A command that FOLLOWS_COMMAND is not counted.
  uint64_t *counts;

  // A debugger sets these. The machine pauses before a trapped instruction, and at the first
  // command that the interpreter meets at or after the limit. To change the traps or the number of
  // watches, make the engines stale.
  uint64_t clock; // how many commands have begun
  uint64_t clock_limit;
  VECTOR(Trap) traps;
  VECTOR(Watch) watches;
  bool (*confirm)(void *user); // whether to pause, which costs far more than asking
  void *user;
  bool avoids_stretches; // for now, since they may go past the limit in one step
  bool has_trapped;
} Probe;

// Returns NULL if the instruction is not counted.
static inline uint64_t *probe_counter(Probe *probe, const Module *module, const Instruction *in) {
  if ((in->flags & (BEGINS_COMMAND | FOLLOWS_COMMAND)) != BEGINS_COMMAND) return NULL;
  if (!probe->counts) return &probe->clock;
  return probe->counts +
         (module->traits & MODULE_REFLECTS ? in->position : (size_t)(in - module->code.items));
}

// For a tally. A profiler counts its passes, and a debugger their commands.
static inline void probe_tally(Probe *probe, size_t address, uint64_t passes, uint64_t commands) {
  if (!probe) return;
  if (probe->counts)
    probe->counts[address] += passes;
  else
    probe->clock += passes * commands;
}

static inline bool has_watches(const Probe *probe) {
  return probe && probe->watches.count > 0;
}

// At most `size` bytes, from a cell on. A larger size counts as the largest, so sums can't wrap.
typedef struct {
  Operand start, size;
} Extent;
#define LARGEST_EXTENT ((uint64_t)INT64_MAX / 2)

// It has no start if the instruction writes no memory. What sscanf may write counts for the
// instruction that passes the pointer.
Extent written_extent(const Instruction *in);

// Whether the instruction may be trapped, for another reason than the extent that it writes.
bool probe_suspects(const Probe *probe, const Instruction *in, size_t depth);

// For the instruction at pc. Pauses the machine if it is trapped, and otherwise returns false.
bool probe_traps(struct eso_vm *m);

// Counts the instruction at pc, or takes that back if it has stopped and will be run again.
void probe_count(struct eso_vm *m, int change);
