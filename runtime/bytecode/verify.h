// The proof that a module is safe to run. The engines trust nothing else.
#pragma once

#include "runtime/bytecode/module.h"

// Returns what is wrong with the module, or NULL. Sets its reach.
const char *module_verify(Module *module);

// The same for a module that was sound before it gained the code from `first` on.
const char *module_verify_from(Module *module, size_t first);
const char *verify_instruction(Module *module, size_t address);
