// Jump tables for the tape's `switch`: a long row of tests that count one cell down, each of which
// skips a case. The cases lie between the rungs and are mostly cold, and each comes back to the
// next rung. That makes a poor region, so this is the interpreter's own shortcut.
#pragma once

#include "vm/interpreter/link.h"

// Looks for a ladder that starts at the current instruction, and links its rungs to CLIMB.
void find_ladder(Machine *m, Handlers handlers);

// At a rung, skips to the first one whose case is to run. Returns the form that its site had.
uint16_t climb_ladder(Machine *m);
