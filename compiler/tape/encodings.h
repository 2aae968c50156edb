// How a cell is read and written: as a byte, or with --io as a character or a number. The last two
// are routines in bytecode, so the VM needs to know nothing of them.
#pragma once

#include "compiler/emit.h"

typedef struct {
  Compiler *compiler;
  CellEncoding encoding;
  Label read, write; // the routines, or NONE until they are needed
} Encoder;

Encoder encoder_open(Compiler *compiler);

// At the end of the input the cell stays as it is.
void emit_read(Encoder *encoder, Operand cell);
void emit_write(Encoder *encoder, Operand value);

// Emits the routines.
void encoder_finish(Encoder *encoder);
