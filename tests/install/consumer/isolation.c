// Compiles and links only if nothing of eso's own build reaches its host.
#if __has_include("runtime/common.h")
#error "eso's private headers are on the host's path"
#endif
#ifdef _GNU_SOURCE
#error "eso's definitions reach the host"
#endif

// The library uses this name inside. The unused parameter is an error if its warnings leak.
int machine_run(int unused) { // NOLINT(misc-unused-parameters)
  return 0;
}
