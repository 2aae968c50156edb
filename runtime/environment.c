#include "runtime/environment.h"

#include <stdint.h>

// On x86, to swap the whole environment takes half as long as running a short program does.
static bool floats_are_surely_standard(void) {
#if defined __SSE2__
  enum { SSE_FLAGS = 0x3f, STANDARD_SSE = 0x1f80, STANDARD_X87 = 0x37f };
  uint16_t x87;
  __asm__ volatile("fnstcw %0" : "=m"(x87));
  return (__builtin_ia32_stmxcsr() | SSE_FLAGS) == (STANDARD_SSE | SSE_FLAGS) &&
         x87 == STANDARD_X87;
#else
  return false;
#endif
}

void enter_standard_floats(FloatModes *modes) {
  modes->are_set_aside = !floats_are_surely_standard();
  if (!modes->are_set_aside) return;
  fegetenv(&modes->hosts);
  fesetenv(FE_DFL_ENV);
}
