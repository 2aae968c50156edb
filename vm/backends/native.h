// The back end for the processor: the one that makes x86-64 code, or that of vm/wasm.
#pragma once

// Why machine code can't be run here, or NULL.
const char *native_obstacle(void);

// NULL in a build without it. Its `assemble` fails with ESO_USAGE if the system refuses the code.
const struct Backend *native_backend(void);
