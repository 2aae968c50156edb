// Running a machine: handing out fuel, checking the limits, and choosing the engine.
#pragma once

#include "vm/machine/machine.h"

// Runs for at most `steps` steps, and hands over the output. Returns why it stopped.
eso_status machine_run(Machine *m, uint64_t steps);

// Goes on at the code of an entry that has been added to the program, keeping the program's state.
// Unless that starts at 0, the code before it must be as it was.
void machine_enter(Machine *m, uint32_t start);

// Is told of each instruction just after it has run, and whether it jumped.
typedef struct Observer {
  void (*saw)(struct Observer *observer, const Instruction *instruction, bool jumped);
} Observer;

// Runs on to the start of the next source command, without the fast engines. Returns ESO_PAUSED
// when it gets there. The caller flushes the output. `observer` may be NULL.
eso_status machine_step(Machine *m, Observer *observer);

// The same, but it does nothing if a command starts at pc.
eso_status machine_find_command(Machine *m);
