target_sources(eso_core PRIVATE
  access.c api.c execute.c execute_io.c execute_library.c execute_pointer.c machine.c pins.c run.c
  threaded/dispatch.c threaded/fuse.c threaded/link.c threaded/storage.c)

if(ESO_NATIVE AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(ESO_HAS_NATIVE ON PARENT_SCOPE)
  target_sources(eso_core PRIVATE
    native/control.c native/division.c native/edges.c native/generate.c native/integers.c
    native/io.c native/operands.c native/pointers.c native/reals.c native/regions.c native/tier.c
    native/x64.c)
else()
  target_sources(eso_core PRIVATE native/absent.c)
endif()

# Left to itself, GCC merges the handlers' tails, and the processor predicts their jumps much worse.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(threaded/dispatch.c TARGET_DIRECTORY eso_core PROPERTIES
    COMPILE_OPTIONS "-fno-gcse;-fno-crossjumping;-fno-tree-tail-merge;-fno-tree-vectorize;-fno-var-tracking")
endif()

# With sanitizers, optimizing the loop takes many minutes.
if(ESO_SANITIZE)
  set_property(SOURCE threaded/dispatch.c TARGET_DIRECTORY eso_core APPEND PROPERTY COMPILE_OPTIONS -O0)
endif()

# The comparisons in the run loop teach a fuzzer nothing, and tracing them takes most of its time.
if(ESO_SANITIZE MATCHES fuzzer)
  set_property(SOURCE threaded/dispatch.c machine.c pins.c run.c native/regions.c
    TARGET_DIRECTORY eso_core APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
endif()

if(ESO_COMMANDS)
  add_library(eso_cli OBJECT cli/command.c cli/files.c cli/host.c cli/options.c)
  target_link_libraries(eso_cli PUBLIC eso_settings)
  add_executable(esoc cli/esoc.c cli/bundle.c)
  add_executable(esovm cli/esovm.c
    debug/debugger.c debug/profile.c debug/spots.c debug/state.c debug/trace.c
    repl/commands.c repl/debugging.c repl/libedit.c repl/repl.c repl/session.c repl/terminal.c)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(libedit REQUIRED libedit)
  # libedit is loaded at run time, by the name that linking to it would have recorded.
  list(GET libedit_LINK_LIBRARIES 0 libedit_file)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${libedit_file} OUTPUT_VARIABLE libedit_headers)
  if(libedit_headers MATCHES "SONAME +([^\n]+)")
    target_compile_definitions(esovm PRIVATE LIBEDIT_SONAME="${CMAKE_MATCH_1}")
  endif()
  target_include_directories(esovm SYSTEM PRIVATE ${libedit_INCLUDE_DIRS})
  target_link_libraries(esovm PRIVATE ${CMAKE_DL_LIBS})
  foreach(command esoc esovm)
    target_link_libraries(${command} PRIVATE eso_cli eso_core)
    # The generator expression keeps a multi-configuration generator from adding a subfolder.
    set_target_properties(${command} PROPERTIES
      RUNTIME_OUTPUT_DIRECTORY $<1:${PROJECT_BINARY_DIR}/bin>)
  endforeach()
endif()
