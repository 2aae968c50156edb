#include "tools/repl/libedit.h"

#include <dlfcn.h>

struct Libedit libedit;

const char *load_libedit(void) {
  // Debian has its own number for the library, and one esovm should run on any system.
  void *library = dlopen("libedit.so.2", RTLD_NOW);
  if (!library) library = dlopen("libedit.so.0", RTLD_NOW);
  if (!library) return "libedit.so.2 and libedit.so.0 can't be loaded";
#define X(name)                         \
  libedit.name = dlsym(library, #name); \
  if (!libedit.name) return dlerror();
  LIBEDIT_FUNCTIONS(X)
#undef X
  return NULL;
}
