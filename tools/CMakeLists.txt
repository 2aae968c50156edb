if(ESO_COMMANDS)
  # A part of its own, so that it can't reach the terminal through cli/ or repl/.
  add_part(tools/debugger USES compiler vm SOURCES
    debugger/debugger.c debugger/places.c debugger/profile.c debugger/state.c debugger/trace.c)
  add_part(tools USES compiler vm SOURCES cli/command.c cli/files.c cli/host.c cli/options.c)
  add_executable(esoc esoc/esoc.c esoc/bundle.c)
  add_executable(esovm esovm/esovm.c esovm/runners.c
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
  target_link_libraries(esovm PRIVATE eso_debugger ${CMAKE_DL_LIBS})
  foreach(command esoc esovm)
    target_link_libraries(${command} PRIVATE eso_tools eso_core)
    # The generator expression keeps a multi-configuration generator from adding a subfolder.
    set_target_properties(${command} PROPERTIES
      RUNTIME_OUTPUT_DIRECTORY $<1:${PROJECT_BINARY_DIR}/bin>)
  endforeach()
endif()

add_subdirectory(packaging)
