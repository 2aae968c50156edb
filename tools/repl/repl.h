// The REPL, with its debugger.
#pragma once

#include "tools/cli/host.h"

// Reads entries until the input ends, and returns the exit status. If `debugged` is not NULL, it
// starts in the debugger with that unoptimized program, which it frees.
int run_repl(Command *command, const RunOptions *options, Module *debugged);
