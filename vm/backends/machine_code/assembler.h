// Machine code as it grows, with marks for the places that jumps lead to.
#pragma once

#include "runtime/pool.h"

typedef uint32_t Mark;

typedef struct {
  uint32_t end; // of the jump
  Mark mark;
} Fixup;

typedef struct {
  Pool *pool;
  bool is_far; // a conditional jump may have to go further than its short form can
  ByteVector code;
  IndexVector marks; // the offset of each, or NONE
  VECTOR(Fixup) fixups;
} Assembler;

static inline Mark asm_new_mark(Assembler *a) {
  PUSH(a->pool, &a->marks, NONE);
  return (Mark)a->marks.count - 1;
}

static inline void asm_place(Assembler *a, Mark mark) {
  a->marks.items[mark] = (uint32_t)a->code.count;
}

// For the jump that has just been added.
static inline void asm_refer(Assembler *a, Mark mark) {
  PUSH(a->pool, &a->fixups, (Fixup){(uint32_t)a->code.count, mark});
}
