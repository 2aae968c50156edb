// The brackets, variables and functions of a reg program, for an editor.
#pragma once

#include "compiler/reg/lowering.h"

// What all versions of a command agree on.
typedef struct {
  Context context;
  bool is_reached;
} Knowledge;

// There is knowledge for each command.
void note_reg(Legend *legend, const Lowering *lowering, const Knowledge *knowledge);
