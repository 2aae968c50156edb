// Threaded code: an array of Ops, each with the address of its handler and its operands.
//
// A handler may do the work of several Ops in a row. It reads their operands from the Ops after its
// own, and those keep handlers of their own for the jumps that lead to them.
#pragma once

#include "runtime/scan.h"
#include "vm/optimizer/backend.h"
#include "vm/optimizer/helpers.h"
#include "vm/threaded/forms.h"

typedef struct {
  ScanPlan plan;
  ScanFunction find;
} Scanner;

// An operand is a number, or an offset in bytes into the frame or from the tape's head.
typedef struct Op {
  const void *handler;
  int32_t a, b, c, d;
  union {
    const struct Op *target;
    const struct Op *const *table;
    const Scanner *scanner;
    uint64_t factor;
    struct {
      int32_t e, f;
    };
  };
} Op;

// Runs from an Op, and returns the number of an exit. With no unit, gives a handler's address.
uintptr_t dispatch(Unit *unit, uint32_t start_or_handler);

// Gives each Op the handler that leaves the fewest dispatches. `log_cell_size` is the tape's.
void choose_handlers(Op *ops, const Form *forms, size_t count, unsigned log_cell_size, Pool *pool);
