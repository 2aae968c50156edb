// Counts the source commands of an unoptimized program, and lists the hottest loops and lines.
#pragma once

#include "vm/machine/machine.h"

#include <stdio.h>

// Makes the machine count from its next run on. Faults and returns false if memory runs out.
bool profile_start(Machine *m);
// Prints the profile and frees the counts. The machine must not run again.
void profile_finish(Machine *m, FILE *out);
