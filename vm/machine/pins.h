// Choosing the pointers whose cells can be used like registers.
//
// In face every variable is a pointer, so each operand would need a check. The compiler can't prove
// that a variable stays put, since the program may rewrite itself, but the VM can see that it does.
// Whatever would end that calls unpin() first, and the code is linked again.
#pragma once

#include "vm/machine/machine.h"

// Pins what it can. Returns whether that is anything new.
bool pins_choose(Machine *m);

// The address of a register, or of a pinned cell that may be read and written. Otherwise NULL.
void *fixed_address(const Machine *m, Operand operand);

// A flag on an instruction whose result is a new value for the counter. It goes to a spare
// register, so if the machine has no CachedJump for it, the instruction can be run again the slow
// way.
enum { THEN_LANDS = 1 << 7 };

// An instruction as the engines see it: where it reads the counter through a pinned pointer it has
// a constant, and where it writes the counter it has THEN_LANDS. face calls and returns that way.
Instruction instruction_to_run(const Machine *m, size_t address);
