// The dispatch loop for code without a tape.
#include "vm/backends/threaded/superinstructions.h"

#define SEQUENCES WIDTHLESS_FORMS(ALONE) ALONE(LOAD64_AT) GENERAL_SEQUENCES
#define SPINS
#define LOOP general_loop
#include "vm/backends/threaded/dispatch.h"
