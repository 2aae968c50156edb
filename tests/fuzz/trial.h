// Running a program under limits, and comparing how two runs of it went.
#pragma once

#include "eso/eso.h"

typedef struct {
  eso_status status;
  int exit_status;
  bool met_a_limit;      // where that happens may differ from run to run
  uint32_t line, column; // of a fault
  uint64_t output_hash;
  uint64_t steps;
} Trial;

// Loops are optimized at the first chance.
Trial run_trial(const eso_program *program, eso_engine engine);

// Prints both and aborts, as a fuzzer expects, unless they agree or one met a limit.
void require_agreement(const Trial *first, const Trial *second, bool in_steps_too);

// The entry point of each fuzzer.
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
