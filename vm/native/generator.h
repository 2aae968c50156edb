// What the files that generate machine code share.
//
// Code for an instruction makes all its checks before it changes anything. When one fails, it
// writes back what the registers hold and leaves, and the threaded engine takes that instruction.
// Instructions that are rare or large call machine_execute, and go on.
#pragma once

#include "runtime/scan.h"
#include "vm/native/regions.h"

#define FIELD(path) at(MACHINE, (int64_t)offsetof(Machine, path))
#define POINTER_FIELD(index, field)                                                     \
  at(MACHINE, (int64_t)(offsetof(Machine, state.pointers) + (index) * sizeof(Pointer) + \
                        offsetof(Pointer, field)))

// Added to the address that the code leaves at, if it has yet to finish a move of the tape's head.
#define HEAD_MOVED (UINT32_C(1) << 31)

typedef enum {
  STUB_LEAVE,   // at `target`
  STUB_EDGE,    // a jump to `target` in another region
  STUB_EXECUTE, // the instruction in C, then back to `resume`
  STUB_CALL,    // drops the return address, and goes to `target`
  STUB_DIVIDE,  // by another divisor than the expected one, then back to `resume`
} StubKind;

// Code that is kept out of the way of the usual path.
typedef struct {
  StubKind kind;
  Mark mark;
  uint32_t address; // of the instruction that it belongs to
  uint32_t target;
  Mark resume;
} Stub;

// Routines that each region has its own copy of. Both take an address in eax.
typedef struct {
  Mark leave;
  Mark execute;
} RegionMarks;

// What the processor's flags say about an operand, just after it was computed.
typedef struct {
  Operand operand;
  Condition is_nonzero;
} Flags;

typedef struct {
  const Machine *machine;
  const Module *module;
  Assembler assembler;
  RegionMap map;
  const uint8_t *arrivals;   // for each address, 0 if control comes only from the one before
  RegionMarks *region_marks; // 0 until they are needed
  VECTOR(Stub) stubs;
  uintptr_t *landings; // where `return` and `switch` find the code for an address
  Pool *lasting;       // for what the code refers to

  // The instruction at hand. Mark n is the start of instruction n.
  uint32_t address;
  const Instruction *in;
  const Region *region;
  Mark give_up;      // 0 until it is needed
  bool next_is_done; // together with this one
  Flags flags, earlier_flags;
} Generator;

// ---- edges.c ----

// Where to jump to leave at an address, and at the instruction at hand.
Mark leave_at(Generator *g, uint32_t address);
Mark give_up(Generator *g);
Mark add_stub(Generator *g, StubKind kind, uint32_t target, Mark resume);
RegionMarks *marks_of_region(Generator *g);

// Makes the machine registers hold what another region expects. Either may be NULL, for none.
void change_region(Generator *g, const Region *from, const Region *to);
void jump_to(Generator *g, Condition condition, uint32_t target);
// An unconditional jump that counts as a step, or doesn't.
void cross_to(Generator *g, uint32_t target, bool is_step);
void call_execute(Generator *g);
void call_function(Generator *g, uintptr_t function);

static inline const Region *region_at(const Generator *g, uint32_t address) {
  return &g->map.regions.items[g->map.region_of[address]];
}

// ---- operands.c ----

// These may use `scratch` for an address or a constant, and make any checks.
Arg constant_in(Generator *g, int64_t value, Reg scratch);
Arg home_in_memory(Generator *g, Home home, Reg scratch);
Arg locate_home(Generator *g, Home home, Reg scratch);
Arg locate(Generator *g, Operand operand, Reg scratch, bool writing);
// The same for reading, but the result is a register or an immediate.
Arg fetch(Generator *g, Operand operand, Reg scratch);
// Puts an integer in a register, extended to 64 bits as its type says.
void load_extended(Generator *g, Reg to, Operand operand);
// Uses rcx.
void store(Generator *g, Operand operand, Reg from);
// The register that holds the operand, if `other` doesn't need it; or else `scratch`.
Reg work_register(const Generator *g, Operand operand, Operand other, Reg scratch);

// ---- The instructions ----

// Each returns false, and has emitted nothing, if machine_execute is to do it.
bool generate_move(Generator *g);
bool generate_integer(Generator *g);
bool generate_real(Generator *g);
bool generate_pointer(Generator *g);
bool generate_io(Generator *g);
bool generate_control(Generator *g);

// The jump of an instruction that THEN_LANDS.
void generate_landing(Generator *g);
// Returns the condition under which the operand is not 0.
Condition test_nonzero(Generator *g, Operand operand);
void generate_division(Generator *g);
// Leaves the quotient or remainder in rax.
void divide_by_anything(Generator *g);
// These compare two operands, and return the condition under which `op` holds.
Condition compare_integers(Generator *g, Opcode op, Operand left, Operand right);
Condition compare_reals(Generator *g, Opcode op, Operand left, Operand right);
