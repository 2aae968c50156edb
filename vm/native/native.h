// The tier that compiles bytecode to machine code.
#pragma once

#include "vm/machine/machine.h"

// Why machine code can't be run here, or NULL.
const char *native_obstacle(void);

// Runs on some or all of the machine's fuel, if the code is hot and can be compiled. The threaded
// engine takes whatever is left.
void native_run(Machine *m);

// Drops the machine code, because something that it relies on has changed.
void native_discard(Machine *m);
void native_free(Machine *m);
