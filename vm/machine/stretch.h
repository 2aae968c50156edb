// Going between a module's plain code and its stretches. Each slice of a run ends in the plain
// code, so nothing else need know of them.
#pragma once

#include "vm/machine/machine.h"

// Whether a stretch starts at the address, and should rather run in its other version.
bool prefers_twin(const Machine *m, uint32_t address);

// From the start of a stretch, goes to that of its other version.
void go_to_twin(Machine *m);

// Goes to the plain code, from wherever the machine has paused or stopped.
void leave_stretches(Machine *m);
