// Threaded code: an array of Ops, each with the address of its handler and its operands.
//
// A handler may do the work of several Ops in a row. It reads their operands from the Ops after its
// own, and those keep handlers of their own for the jumps that lead to them.
#pragma once

#include "runtime/scan.h"
#include "vm/backends/backend.h"
#include "vm/backends/threaded/forms.h"
#include "vm/tier/helpers.h"

// Loading a base from the frame would be a quarter of an access's work. So the accesses have it in
// their own addresses, and are changed when it does.
typedef struct {
  uint64_t base;
  struct Op *accesses[]; // up to a NULL
} Anchor;

// An operand is a number, or an offset in bytes into the frame or from the tape's head.
typedef struct Op {
  const void *handler;
  int32_t a, b, c, d;
  union {
    const struct Op *target;
    const struct Op *const *table;
    const Scanner *scanner;
    Anchor *anchor;
    double (*of_double)(double);
    float (*of_float)(float);
    uint64_t factor, address;
    struct {
      int32_t e, f;
    };
  };
#ifdef ESO_COUNT_OPS    // for bench/superinstructions
  uint64_t runs, falls; // how often it has begun, and gone on to the next
  Form form;
#endif
} Op;

enum { WIDTH_8, WIDTH_16, WIDTH_32, WIDTH_64, WIDTH_ANY };

// A key has a byte for each form, with the first lowest, and then the width.
enum { WIDTH_SHIFT = 8 * LONGEST_SEQUENCE };
#define SEQUENCE_KEY(width, a, b, c, d, e, f)                                     \
  ((uint64_t)(width) << WIDTH_SHIFT | (uint64_t)(f) << 40 | (uint64_t)(e) << 32 | \
   (uint64_t)(d) << 24 | (uint64_t)(c) << 16 | (uint64_t)(b) << 8 | (a))

typedef struct {
  uintptr_t (*run)(Unit *unit, uintptr_t start); // returns the number of an exit
  const void *(*handler_for)(uint64_t key);      // or NULL
} DispatchLoop;

extern const DispatchLoop tape_loop, general_loop;

static inline const DispatchLoop *loop_for(const Module *module) {
  return has_tape(module) ? &tape_loop : &general_loop;
}

// Gives each Op the handler that leaves the fewest dispatches.
void choose_handlers(Op *ops, const Form *forms, size_t count, const Module *module, Graph *g);
