#include "tools/repl/libedit.h"

#include <dlfcn.h>

// The build finds the name that the library has on this system.
#ifndef LIBEDIT_SONAME
#define LIBEDIT_SONAME "libedit.so"
#endif

struct Libedit libedit;

const char *load_libedit(void) {
  void *library = dlopen(LIBEDIT_SONAME, RTLD_NOW);
  if (!library) return dlerror();
#define X(name)                         \
  libedit.name = dlsym(library, #name); \
  if (!libedit.name) return dlerror();
  LIBEDIT_FUNCTIONS(X)
#undef X
  return NULL;
}
