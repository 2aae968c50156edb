// A compiled region, and how control gets in and out.
//
// The code works on a frame, an array of words. Entering checks what was assumed and fills in the
// inputs. The code leaves by returning the number of an exit, with its registers saved in the
// frame, and the exit's recipe rebuilds the machine from that. So no back end knows the
// machine.
#pragma once

#include "vm/optimizer/build/pointers.h"

// The frame starts with a word for each register of the target.
enum {
  MOST_REGISTERS = 64,
  SLOT_FUEL = MOST_REGISTERS,
  SLOT_HEAD,
  SLOT_ZERO,
  SLOT_SPARE, // for a move that has to wait for another
  FIRST_SLOT,
  NOWHERE = INT32_MAX,
};

typedef uint64_t RegisterSet;

// A recipe is a program for a stack of values.
typedef enum { RECIPE_FRAME, RECIPE_CONSTANT, RECIPE_COMPUTE, RECIPE_ASSIGN } RecipeKind;
enum { LARGEST_RECIPE = 24 }; // for one value

typedef struct {
  uint8_t kind;
  uint8_t op, type, from, test, input_count; // to compute; a home has a type too
  uint64_t number;                           // a home, a constant or a variable
} RecipeStep;

typedef struct {
  uint64_t steps;                  // as in the snapshot
  uint32_t address, context;       // likewise
  int32_t drift;                   // likewise
  Interval room;                   // that the head wants to move by, for REASON_ROOM
  uint32_t first_step, step_count; // its recipe
  uint32_t blamed;                 // the instruction whose check it is
  uintptr_t resume;                // where the code can go on after a poll or an `execute`
  Home amount; // of the steps that a poll has taken, or NOWHERE if that is `fixed_amount`
  uint64_t fixed_amount;
  IrOp op;
  Reason reason;
  uint64_t count; // how often it was taken
  // In a chain: the link of its superblock, and the unit's steps when the count began.
  uint32_t owner;
  uint64_t since;
} Exit;

// That a variable has a value.
typedef struct {
  uint32_t variable;
  uint64_t value;
} Assumption;

typedef struct {
  uint32_t variable;
  Home home;
} Input;

// That a pointer is of the class that it was.
typedef struct {
  uint8_t pointer, holder;
  uint16_t class;
  uint64_t promoted_size; // if not 0, this much of the block is kept in variables
} ClassCheck;

// What `fetch` finds: a column for each field, then these. It must not give NO_POSITION.
enum { COLUMN_BLOCK = BLOCK_FIELD_COUNT, COLUMN_POSITION, COLUMN_COUNT };

// What a back end has made, in its own terms.
typedef struct {
  void *start;
  size_t size, used;
} Code;

typedef struct Unit {
  Pool pool;
  Machine *machine;
  const struct Backend *backend;
  struct Chain *chain; // if it is one, and no loop
  VECTOR(Code) code;
  uintptr_t entry; // of the latest code
  uintptr_t way_out;
  uint32_t polls;      // that it has attended itself
  uint32_t first_exit; // of the latest code
  uint64_t *frame;
  size_t frame_size;

  VECTOR(Variable) variables;
  VECTOR(CallContext) contexts;
  VECTOR(ClassCheck) checks;
  VECTOR(Assumption) assumptions;
  VECTOR(Input) inputs;
  VECTOR(struct Kernel *) kernels;
  VECTOR(Exit) exits;
  VECTOR(RecipeStep) recipes;

  // A pointer's entry is brought up to date before a helper needs it, and at an exit.
  PendingBlock *pending;
  size_t pending_count;
  uint64_t (*fetch_table)[MAX_POINTERS];
  uint64_t fetched[MAX_POINTERS / 64], named[MAX_POINTERS / 64];
  bool may_fetch_builtin, has_calls, has_reals;

  uint64_t weight; // in nodes: the most code that it may run in one step
  uint64_t margin; // the most steps that the code takes between two polls
  int64_t slice;   // how much fuel it gets at a time
  uint64_t fuel_given;
  uint64_t reserve; // the steps that the run has left besides the fuel and the margin
  uint64_t steps;   // that it has taken in all
} Unit;

// What came of trying to run a unit.
typedef struct {
  enum { ENTERED, REFUSED_FOR_NOW, REFUSED_FOR_MARGIN, REFUSED_FOR_GOOD } kind;
  Exit *exit; // if it was entered
} Visit;

// Runs the unit from an entry, and leaves the machine at an instruction for the interpreter.
Visit unit_run(Unit *unit, uintptr_t entry);
// Does what a poll or an `execute` asks for. Returns whether the code can go on.
bool unit_attend(Unit *unit, uint32_t exit_number);
// Learns which assumptions are false of the machine as it is now.
void unit_learn_from_refusal(Unit *unit, const Lessons *lessons);
void unit_free(Unit *unit);
