// The settings of the host's thread that must not change what a program does.
#pragma once

#include <fenv.h>
#include <locale.h>
#include <stdbool.h>

// Rounding, traps and flushing to zero.
typedef struct {
  bool are_set_aside;
  fenv_t hosts;
} FloatModes;

void enter_standard_floats(FloatModes *modes);

static inline void leave_standard_floats(FloatModes *modes) {
  if (modes->are_set_aside) fesetenv(&modes->hosts);
  modes->are_set_aside = false;
}

// In glibc and in musl the C locale takes no memory, so this can't fail.
static inline locale_t enter_c_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

static inline void leave_c_locale(locale_t hosts) {
  freelocale(uselocale(hosts));
}
