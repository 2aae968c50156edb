// The fuzzer of bytecode files. It repairs the checksum, so that the verifier is all that stands
// between hostile code and the engines.
#include "runtime/bytecode/listing.h"
#include "tests/fuzz/trial.h"

#include <stdlib.h>

static void list_to_nowhere(const eso_program *program) {
  char text[4096];
  FILE *out = fmemopen(text, sizeof text, "w");
  module_list(out, program, 0);
  fclose(out);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  uint64_t checksum;
  uint8_t *file = memcpy(malloc(size + 1), bytes, size);
  if (size >= sizeof checksum) {
    checksum = hash_bytes((Span){file, size - sizeof checksum});
    memcpy(file + size - sizeof checksum, &checksum, sizeof checksum);
  }
  eso_program *program;
  if (eso_load(file, size, &program, NULL) == ESO_OK) {
    list_to_nowhere(program);
    require_agreement(program, NULL, size);
  }
  eso_program_free(program);
  free(file);
  return 0;
}
