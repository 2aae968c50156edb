// The back end that makes code for the processor, or for the host of WebAssembly.
#pragma once

// Why machine code can't be run here, or NULL.
const char *native_obstacle(void);

// NULL in a build without it.
const struct Backend *native_backend(void);
