// --cases: running programs on a folder of inputs and expected outputs.
#pragma once

#include "tools/cli/host.h"

// For the command's program, and for those that the options have as arguments. Returns the status
// to exit with.
int run_cases(Command *command, const RunOptions *options, const char *folder);
