add_part(vm USES runtime SOURCES
  machine/access.c machine/api.c machine/execute.c machine/execute_io.c machine/execute_library.c
  machine/execute_pointer.c machine/limits.c machine/machine.c machine/outcome.c machine/pins.c
  machine/reflection.c machine/run.c machine/state.c
  threaded/dispatch.c threaded/fuse.c threaded/link.c threaded/storage.c)

if(ESO_NATIVE AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(ESO_HAS_NATIVE ON PARENT_SCOPE)
  target_sources(eso_vm PRIVATE
    native/control.c native/division.c native/edges.c native/generate.c native/integers.c
    native/io.c native/operands.c native/pointers.c native/reals.c native/regions.c native/tier.c
    native/x64.c)
else()
  target_sources(eso_vm PRIVATE native/absent.c)
endif()

# Left to itself, GCC merges the handlers' tails, and the processor predicts their jumps much worse.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(threaded/dispatch.c PROPERTIES
    COMPILE_OPTIONS "-fno-gcse;-fno-crossjumping;-fno-tree-tail-merge;-fno-tree-vectorize;-fno-var-tracking")
endif()

# With sanitizers, optimizing the loop takes many minutes.
if(ESO_SANITIZE)
  set_property(SOURCE threaded/dispatch.c APPEND PROPERTY COMPILE_OPTIONS -O0)
endif()

# The comparisons in the run loop teach a fuzzer nothing, and tracing them takes most of its time.
if(ESO_SANITIZE MATCHES fuzzer)
  set_property(SOURCE threaded/dispatch.c machine/machine.c machine/pins.c machine/run.c native/regions.c
    APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
endif()
