// The labels and variables of a face program, for an editor.
#pragma once

#include "compiler/face/flow.h"

typedef struct {
  Legend *legend;
  const Flow *flow;
  const Paths *paths;
  bool is_variable_asked;
  bool uses_source, refers, overlaps; // as far as the commands have been noted
  uint32_t covered;
} Names;

// For each command that can run, in the order of the source.
void note_names(Names *names, const Command *command);
// After those. Returns NULL if there is nothing against it.
const char *object_to_renaming(const Names *names);
