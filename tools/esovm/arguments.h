// Words after the file are the program's, which surprises those who meant them for esovm.
#pragma once

#include "tools/cli/cli.h"

// For a language that has no arguments. `arguments` is the end of `argv`. Warns of any, but refuses
// one of esovm's options, and returns false: to obey it would let a stranger's words lift a limit.
bool check_unused_arguments(Command *command, const char *language, char **argv, char **arguments);
