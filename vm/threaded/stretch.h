// Unoptimized tape code has an instruction for each + and >, so that a debugger can stop at any of
// them. The interpreter takes a whole stretch of those at once, with the loops among them that only
// count a cell down.
#pragma once

#include "vm/machine/machine.h"

// Returns the length of the stretch that starts at pc, or 0 if none is worth having. The site there
// must have its own form still.
uint32_t find_stretch(Machine *m);

// Runs as much of the stretch at pc as the limits and the probe allow. Returns the form to go on
// with.
uint8_t run_stretch(Machine *m);
