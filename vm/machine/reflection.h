// Self-modification: the program's image and counter, and the code that follows from writing them.
#pragma once

#include "runtime/bytecode/recompiler.h"
#include "vm/machine/state.h"

typedef struct {
  Block image;
  ByteVector text; // which holds the image's bytes
  Block counter;
  uint64_t counter_value;
  bool counter_written;   // by the command that is running
  bool code_is_stale;     // by the same
  Recompiler *recompiler; // from the first write to either
} Reflection;

void reflection_open(Reflection *reflection);
// Drops the recompiler. The image stays as it is.
void reflection_reset(Reflection *reflection);

// Appends what the module's image has beyond the machine's, and tells the recompiler.
void reflection_extend(Reflection *reflection, const Module *module, Pool *pool);

void notice_reflected_write(Reflection *reflection, Address address, uint64_t size);

// Call it after each write to a block.
static inline void notice_write(Reflection *reflection, Address address, uint64_t size) {
  if (address.block->kind >= BLOCK_IMAGE) notice_reflected_write(reflection, address, size);
}
