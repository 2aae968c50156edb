// Bytecode as text.
#pragma once

#include "runtime/bytecode/module.h"

#include <stdio.h>

// Prints a heading, then a line for each instruction from that address on.
void module_list(FILE *out, const Module *module, size_t first);

// Prints an operand that holds a value or a pointer, without its type.
void list_operand(FILE *out, const Module *module, Operand operand);
void list_value(FILE *out, Value value, Type type);
