if(NOT EMSCRIPTEN)
  set(dispatch_loops threaded/general_loop.c threaded/tape_loop.c)
endif()

# The loops come first, because they take longest to compile.
add_part(vm USES runtime SOURCES ${dispatch_loops}
  machine/access.c machine/api.c machine/execute.c machine/execute_io.c machine/execute_library.c
  machine/execute_pointer.c machine/limits.c machine/machine.c machine/outcome.c machine/probe.c
  machine/profile.c machine/reflection.c machine/run.c machine/state.c machine/stretch.c

  optimizer/allocate.c optimizer/backend.c optimizer/branches.c optimizer/build.c optimizer/bypass.c
  optimizer/check.c optimizer/check_homes.c optimizer/fuel.c
  optimizer/counters.c optimizer/dead.c optimizer/division.c optimizer/dump.c
  optimizer/expand.c optimizer/flow.c optimizer/fold.c optimizer/head.c optimizer/helpers.c
  optimizer/hoist.c optimizer/induction.c optimizer/instrument.c optimizer/ir.c optimizer/leap.c
  optimizer/lifetimes.c optimizer/liveness.c optimizer/memory.c optimizer/offsets.c
  optimizer/operands.c optimizer/optimize.c optimizer/phis.c optimizer/pointers.c optimizer/ranges.c
  optimizer/region.c optimizer/retype.c optimizer/shuttle.c optimizer/simplify.c optimizer/solve.c
  optimizer/stores.c optimizer/sweep.c optimizer/tier.c optimizer/trace.c optimizer/transfer.c
  optimizer/translate.c optimizer/translate_library.c optimizer/translate_pointer.c optimizer/unit.c
  optimizer/unroll.c optimizer/variable.c optimizer/variables.c

  threaded/interpret.c threaded/ladder.c threaded/link.c)

if(NOT EMSCRIPTEN)
  target_sources(eso_vm PRIVATE threaded/handlers.c threaded/lower.c threaded/select.c threaded/tape.c)
endif()

if(EMSCRIPTEN)
  target_sources(eso_vm PRIVATE wasm/control.c wasm/encode.c wasm/operations.c wasm/wasm.c)
  target_link_options(eso_vm INTERFACE
    "SHELL:--js-library \"${CMAKE_CURRENT_SOURCE_DIR}/wasm/host.js\"" -sALLOW_TABLE_GROWTH)
elseif(ESO_NATIVE AND CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(ESO_HAS_NATIVE ON PARENT_SCOPE)
  target_sources(eso_vm PRIVATE native/calls.c native/generate.c native/native.c native/values.c native/x64.c)
else()
  target_sources(eso_vm PRIVATE native/absent.c)
endif()

# Left to itself, GCC merges the handlers' tails, and the processor predicts their jumps much worse.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(${dispatch_loops} threaded/interpret.c PROPERTIES
    COMPILE_OPTIONS "-fno-gcse;-fno-crossjumping;-fno-tree-tail-merge;-fno-tree-vectorize;-fno-var-tracking")
endif()

# With sanitizers, optimizing the loops takes many minutes.
if(ESO_SANITIZE)
  set_property(SOURCE ${dispatch_loops} threaded/interpret.c APPEND PROPERTY COMPILE_OPTIONS -O0)
endif()
