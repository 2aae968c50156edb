// What these tests set behind the public API. It has a file to itself to keep eso's
// internal names apart from the oracle's.
#ifndef PROPERTY_TIERING_H
#define PROPERTY_TIERING_H

#include <eso/eso.h>

// Makes code count as hot after so many steps.
void set_tier_threshold(eso_vm *vm, uint64_t steps);

// Has the IR checked, and guards fail at random.
void set_stress(eso_vm *vm, uint64_t seed);

// Lets optimized code leave steps uncounted, as esovm does when they have no limit.
void skip_steps(eso_vm *vm);

// Makes superblocks of all hot code, as in a large program.
void chain_everything(eso_vm *vm);

// Counts commands as the profiler does, or else as the debugger does. The second returns their sum.
void start_counting(eso_vm *vm, bool for_each_command);
uint64_t finish_counting(eso_vm *vm);

// Gives an unoptimized tape program the stretches that a debugger would.
void fold_into_stretches(eso_program *program);

#endif
