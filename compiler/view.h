// Where a language keeps the state that its users think in, for the debugger to show.
#pragma once

#include "runtime/common.h"

typedef enum { VIEW_TAPE, VIEW_POINTERS, VIEW_REGISTERS } StateView;

// What a register of the machine is to a language with VIEW_REGISTERS. They lie in this order.
typedef enum {
  REGISTER_NUMBERED, // r0, r1 and so on
  REGISTER_NAMED,
  REGISTER_SELECTOR, // holds the number of a numbered register, and stands for that one
  REGISTER_SETTING,  // is built into the compiled code, so only the program may change it
  REGISTER_INTERNAL, // is the front end's own, and is shown only if it has a name
  REGISTER_VARIABLE, // the register after each says whether it exists
  REGISTER_KIND_COUNT
} RegisterKind;

typedef struct {
  uint32_t first[REGISTER_KIND_COUNT];    // register of each kind
  uint32_t access_size;                   // the setting that says how many bytes a load takes
  uint32_t base;                          // the setting that says how numbers are written
  uint32_t memory_pointer, stack_pointer; // the stack grows down from the end of the memory
  uint8_t memory;                         // the pointer to the block that addresses count in
  const char *place_names;                // for a user who has mistyped one
} RegisterLayout;

static inline RegisterKind register_kind(const RegisterLayout *layout, uint64_t index) {
  RegisterKind kind = REGISTER_VARIABLE;
  while (index < layout->first[kind]) kind--;
  return kind;
}
