// The front end for reg.
#pragma once

#include "compiler/emit.h"
#include "compiler/view.h"

void lower_reg(Compiler *compiler);
void explain_reg(Compiler *compiler, Legend *legend);
void minify_reg(Compiler *compiler, ByteVector *out);
uint32_t reg_find_function(const Module *module, const char *name);

extern const char reg_card[];
extern const RegisterLayout reg_layout;

// The parts of reg's context: which registers are selected, the two sizes, and the base.
typedef enum {
  FIELD_AR,
  FIELD_OP0,
  FIELD_OP1,
  FIELD_SIZE0,
  FIELD_SIZE1,
  FIELD_BASE,
  FIELD_COUNT
} Field;

// Where a reg program's state lives in the machine's registers. r0 to r15 come first.
enum {
  REG_COUNT = 16,
  REG_MP = REG_COUNT,
  REG_SP,
  REG_FIELDS, // each holds its field where the compiler doesn't know it, and always at -O0
  REG_FUNCTION_COUNT = REG_FIELDS + FIELD_COUNT,
  REG_SCRATCH,
  SCRATCH_COUNT = 8,
  // Variables, then whether each exists, and the hidden state of loops, as the source brings them
  // up.
  REG_FIRST_FREE = REG_SCRATCH + SCRATCH_COUNT,
};

// The functions that are built in.
enum { CORE_EXIT, CORE_WRITE, CORE_READ, CORE_LENGTH, CORE_COUNT };

// Pointers 0 to 2 are the streams of those descriptors.
enum { REG_MEMORY = 3 };
