// Self-modification: the program's image and counter, and the code that follows from writing them.
#pragma once

#include "runtime/bytecode/recompiler.h"
#include "vm/machine/state.h"

// Where a jump through the counter has led, if it will lead there again.
typedef struct {
  uint32_t address;
  uint32_t context; // plus one, so that 0 is an empty entry
} CachedJump;

typedef struct {
  Block image;
  Block counter;
  uint64_t counter_value;
  bool counter_written;   // by the command that is running
  bool code_is_stale;     // by the same
  CachedJump *jump_cache; // for each index of the image, once the counter has been written
  uint64_t jumps_cached;  // it only grows, so it shows when there are new ones
  Recompiler *recompiler; // from the first write to either
} Reflection;

void reflection_open(Reflection *reflection);
// Drops the recompiler and all that leads into its code. The image stays as it is.
void reflection_reset(Reflection *reflection, Pool *pool);
void reflection_clear_cache(Reflection *reflection, Pool *pool);

// Appends what the module's image has beyond the machine's. Returns whether that is anything.
bool reflection_extend(Reflection *reflection, const Module *module, Pool *pool);

void notice_reflected_write(Reflection *reflection, Address address, uint64_t size);

// Call it after each write to a block.
static inline void notice_write(Reflection *reflection, Address address, uint64_t size) {
  if (address.block->kind >= BLOCK_IMAGE) notice_reflected_write(reflection, address, size);
}
