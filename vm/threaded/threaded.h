// The direct-threaded engine. It runs everything, everywhere.
#pragma once

#include "vm/machine/machine.h"

// Makes room for the module's code. Faults and returns false if memory runs out.
bool threaded_prepare(Machine *m);

// Runs until the fuel is gone.
void threaded_run(Machine *m);

// Makes each instruction be linked again before it next runs.
void threaded_unlink(Machine *m);
void threaded_free(Machine *m);
