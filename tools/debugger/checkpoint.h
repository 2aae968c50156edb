// A machine's state at one moment, to go back to. Memory is kept in pages, and a page that has not
// changed since the previous checkpoint is shared with it.
#pragma once

#include "vm/machine/machine.h"

typedef struct Checkpoint Checkpoint;

// The machine must be inspected, have no output waiting, and stand at a command or have ended.
// `previous` may be NULL.
Checkpoint *checkpoint_take(Pool *pool, const Machine *m, const Checkpoint *previous);
void checkpoint_free(Pool *pool, Checkpoint *checkpoint);

// For the machine that it was taken of. Its program may have grown since, as in a REPL; then it
// must be switched to another before it runs. Fails to the pool if memory runs out.
void checkpoint_restore(Pool *pool, const Checkpoint *checkpoint, Machine *m);
