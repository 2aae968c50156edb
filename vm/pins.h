// Choosing the pointers whose cells can be used like registers.
//
// In face every variable is a pointer, so each operand would need a check. The compiler can't prove
// that a variable stays put, since the program may rewrite itself, but the VM can see that it does.
// Whatever would end that calls unpin() first, and the code is linked again.
#pragma once

#include "vm/machine.h"

// Pins what it can. Returns whether that is anything new.
bool pins_choose(Machine *m);

// The address of a register, or of a pinned cell that may be read and written. Otherwise NULL.
void *fixed_address(const Machine *m, Operand operand);
