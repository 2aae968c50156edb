// The native back end of a build that has none.
#include "vm/backends/native.h"

#include <stddef.h>

const char *native_obstacle(void) {
  return "this build of eso has no back end for machine code";
}

const struct Backend *native_backend(void) {
  return NULL;
}
