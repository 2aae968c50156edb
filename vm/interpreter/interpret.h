// The interpreter for cold code. It runs the bytecode as it stands, and keeps the profile.
#pragma once

#include "vm/machine/machine.h"

// Runs until the fuel is gone, or a step leads to an instruction whose heat has reached the
// threshold. Returns true in the second case.
bool interpret(Machine *m, int32_t threshold);
