// Running a program under limits, and comparing how two runs of it went.
#pragma once

#include "eso/eso.h"

// Aborts, as a fuzzer expects, unless the interpreter and optimized code do the same. `choice`
// picks the back end and how soon a loop is hot. `twin` is the same source unoptimized, or NULL.
void require_agreement(const eso_program *program, eso_program *twin, size_t choice);

// The entry point of each fuzzer.
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
