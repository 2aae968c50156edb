// Hex dumps.
#pragma once

#include "runtime/common.h"

enum { DUMP_ROW_SIZE = 16 };

typedef struct {
  char text[96];
} DumpRow;

// A line for the first bytes: their address, each in hexadecimal, and all as text.
DumpRow dump_row(Span bytes, uint64_t address);
