// The checks of agreement.h and debugged.c, for tests that keep away from eso's internal names.
#pragma once

#include <eso/eso.h>

// That the debugger, going forward and back by many commands at once, is each time where single
// steps lead, and has shown no other output. The program must be unoptimized, and gets stretches.
const char *check_debugger(eso_program *program, uint64_t seed, uint64_t most_commands);

// check_economy, over that many steps.
const char *check_spending(const eso_program *program, uint64_t most_steps);
