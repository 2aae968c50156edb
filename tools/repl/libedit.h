// libedit, loaded only when a terminal needs it. Linking it would add a third to the time that
// every short program takes.
#pragma once

#include <histedit.h>

// clang-format off
#define LIBEDIT_FUNCTIONS(X) \
  X(el_end) X(el_get) X(el_gets) X(el_init_fd) X(el_insertstr) X(el_line) X(el_resize) X(el_set) \
  X(el_source) X(el_winsertstr) X(el_wset) X(history) X(history_end) X(history_init)
// clang-format on

// Its callbacks get nothing through which this could be found, so it is global.
extern struct Libedit {
#define X(name) __typeof__(name) *name;
  LIBEDIT_FUNCTIONS(X)
#undef X
} libedit;

// Returns NULL, or why it can't be loaded.
const char *load_libedit(void);
