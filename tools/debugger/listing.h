// A debugged program's source: showing it, and finding places in it.
#pragma once

#include "vm/machine/machine.h"

// The offset of a line and a column, or NONE. Both count from 1.
uint32_t offset_at(const Source *source, uint32_t line, uint32_t column);

// The source with what the program has rewritten, for which it may use the copy. The functions
// below take that.
Source present_source(const Machine *m, Pool *pool, ByteVector *copy);

// Prints some lines with their numbers, and marks the one that the machine is in. Returns the
// number of the line after them.
uint32_t print_lines(FILE *out, const Machine *m, const Source *source, uint32_t first,
                     uint32_t count, unsigned width);

// Where the machine is, and then each call that has led there.
void print_backtrace(FILE *out, const Machine *m, const Source *source, unsigned width);
