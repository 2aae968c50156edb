// Linking turns an instruction into an Op: the address of a handler, and decoded operands.
//
// There is one Op for each instruction, so an address means the same to every engine. A handler
// that does the work of several instructions reads their operands from the Ops after its own, and
// those keep handlers of their own for the jumps that lead to them. An Op is linked when it first
// runs.
#pragma once

#include "runtime/scan.h"
#include "vm/machine/machine.h"
#include "vm/threaded/forms.h"

typedef struct {
  ScanPlan plan;
  ScanFunction find;
} LinkedScan;

typedef union {
  void *address;    // of a register, a pinned cell or a constant
  Pointer *pointer; // for a cell that needs a check
  ptrdiff_t offset; // from the tape's head, in bytes
  uint64_t number;
  struct Op *target;
  const LinkedScan *scan;
} Slot;

typedef struct Op {
  const void *handler;
  Slot a, b, c;
} Op;

enum { STAND_INS_KEPT = 64, SCANS_KEPT = 32 };

// A pointer to a register or a constant, so that a handler for checked cells can take those too.
typedef struct {
  Pointer pointer;
  uint64_t constant;
} StandIn;

typedef struct Threaded {
  Op *ops;
  uint64_t *constants;     // one for each Op
  uint16_t *lone_handlers; // when commands are counted: the handler of each Op alone, plus one
  size_t capacity;
  uint64_t cost; // what it takes of the program's memory
  size_t count;  // the Ops that have a handler, if only the one that links them

  StandIn stand_ins[STAND_INS_KEPT];
  size_t stand_in_count;

  LinkedScan scans[SCANS_KEPT]; // one for each stride
  size_t scan_count;
} Threaded;

// An instruction's form, with the width that it works in. Some forms go with any width.
typedef struct {
  Form form;
  Width width;
  bool lands;
} Shape;

// Fills in an Op's operands.
Shape link_operands(Machine *m, size_t address);

// Links an Op, and returns the handler that covers the most instructions from there on.
Handler link_op(Machine *m, size_t address);

// For profiling: counts the command that starts there, and returns a handler for one instruction.
Handler count_op(Machine *m, size_t address);
