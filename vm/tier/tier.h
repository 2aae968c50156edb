// When to optimize a loop, and when to do it again.
#pragma once

#include "vm/machine/machine.h"

// The heat at which the interpreter is to call tier_enter.
int32_t tier_threshold(const Engines *engines);

// Runs the optimized code for the loop at pc, making it first if it is time. It may do nothing.
void tier_enter(Machine *m);

// Forgets all code, since the module has been replaced.
void tier_drop_code(Machine *m);
void tier_free(Machine *m);
