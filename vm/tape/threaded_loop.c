// The dispatch loop for tape code, which keeps the head and the tape's ends in registers.
#include "vm/backends/threaded/superinstructions.h"

#define SEQUENCES WIDTHLESS_FORMS(ALONE) HEAD_FORMS(ALONE) TAPE_FORMS(EACH_WIDTH) TAPE_SEQUENCES
#define SPINS TAPE_SPINS
#define LOOP tape_loop
#include "vm/backends/threaded/dispatch.h"
