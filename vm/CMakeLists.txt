# Usage: add_sources(FOLDER NAME...)
function(add_sources folder)
  list(TRANSFORM ARGN REPLACE ".+" "${folder}/\\0.c")
  target_sources(eso_vm PRIVATE ${ARGN})
endfunction()

# The dispatch loops come first, because they take longest to compile.
set(dispatch_loops interpreter/interpret.c)
if(NOT EMSCRIPTEN)
  list(PREPEND dispatch_loops backends/threaded/general_loop.c tape/threaded_loop.c)
endif()
add_part(vm USES runtime SOURCES ${dispatch_loops} backends/backend.c optimizer/optimize.c)

add_sources(machine api limits machine outcome probe reflection run state)
add_sources(execute access execute io library pointer)
add_sources(interpreter link profile)
add_sources(tier chain helpers linking loops region tier unit variable)
add_sources(optimizer/ir check dump flow fold fuel ir sum)
add_sources(optimizer/build build control instrument liveness operands pointers retype share
  superblock translate translate_library translate_pointer variables)
add_sources(optimizer/passes dead hoist if_conversion jump_threading memory phis ranges simplify
  stores)
add_sources(optimizer/loops accelerate induction lanes period reduce solve trace unroll
  vectorize)
add_sources(optimizer/lower allocate check_homes division expand lifetimes offsets spell_out)
add_sources(vectors kernel strips)
add_sources(tape head ladder shuttle stretch)

if(EMSCRIPTEN)
  add_sources(backends/wasm control encode operations wasm)
  target_link_options(eso_vm INTERFACE
    "SHELL:--js-library \"${CMAKE_CURRENT_SOURCE_DIR}/backends/wasm/host.js\"" -sALLOW_TABLE_GROWTH)
else()
  add_sources(backends/threaded handlers lower select)
  add_sources(tape threaded)
  if(ESO_NATIVE AND CMAKE_SIZEOF_VOID_P EQUAL 8 AND
     CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64|aarch64|arm64)$")
    add_sources(backends/machine_code calls executable lanes walk)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
      add_sources(backends/arm64 a64 control native neon values)
      set(ESO_ENCODER a64 PARENT_SCOPE)
    else()
      add_sources(backends/x64 avx2 control native values x64)
      set(ESO_ENCODER x64 PARENT_SCOPE)
    endif()
  else()
    add_sources(backends absent)
  endif()
endif()

# Left to itself, GCC merges the handlers' tails, and the processor predicts their jumps much worse.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(${dispatch_loops} PROPERTIES
    COMPILE_OPTIONS "-fno-gcse;-fno-crossjumping;-fno-tree-tail-merge;-fno-tree-vectorize;-fno-var-tracking")
endif()

# With sanitizers, optimizing the loops takes many minutes.
if(ESO_SANITIZE)
  set_property(SOURCE ${dispatch_loops} APPEND PROPERTY COMPILE_OPTIONS -O0)
endif()
