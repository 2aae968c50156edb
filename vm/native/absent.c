// The native tier of a build that has none.
#include "vm/native/native.h"

const char *native_obstacle(void) {
  return "this build of eso has no back end for machine code";
}

void native_run(Machine *m) {
  (void)m;
}

void native_discard(Machine *m) {
  (void)m;
}

void native_free(Machine *m) {
  (void)m;
}
