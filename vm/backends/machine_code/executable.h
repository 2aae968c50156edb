// Memory for machine code. It is never writable and executable at once.
#pragma once

#include "vm/tier/unit.h"

enum { CODE_ALIGNMENT = 32 }; // bytes, which the processor fetches at once

// Adds code to the unit's. Returns where it is, or NULL if the system refuses.
const uint8_t *add_executable(Unit *unit, Span code);
void release_executable(Unit *unit);
