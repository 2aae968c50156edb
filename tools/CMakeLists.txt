# A part of its own, so that it can't reach the terminal through cli/ or repl/.
if(ESO_COMMANDS OR EMSCRIPTEN)
  add_part(tools/debugger USES compiler vm SOURCES
    debugger/checkpoint.c debugger/debugger.c debugger/listing.c debugger/places.c
    debugger/profile.c debugger/state.c debugger/timeline.c debugger/trace.c)
  add_part(tools/editor USES compiler SOURCES editor/format.c editor/rename.c editor/survey.c)
  add_part(tools/json USES runtime SOURCES json/json.c json/record.c)
  add_part(tools USES compiler vm json SOURCES
    cli/command.c cli/descriptors.c cli/files.c cli/host.c cli/options.c cli/report_file.c
    cli/watch.c)
  add_executable(esoc esoc/esoc.c)
  add_executable(esovm esovm/arguments.c esovm/cases.c esovm/esovm.c esovm/runners.c
    repl/commands.c repl/completion.c repl/debugging.c repl/entries.c repl/keyboard.c
    repl/loading.c repl/repl.c repl/script.c repl/session.c repl/showing.c repl/terminal.c)
  target_link_libraries(esovm PRIVATE eso_debugger)
  foreach(command esoc esovm)
    target_link_libraries(${command} PRIVATE eso_tools eso_json eso_core)
    add_executable(eso::${command} ALIAS ${command})
    # The generator expression keeps a multi-configuration generator from adding a subfolder.
    set_target_properties(${command} PROPERTIES
      RUNTIME_OUTPUT_DIRECTORY $<1:${PROJECT_BINARY_DIR}/bin>)
  endforeach()
endif()

if(EMSCRIPTEN)
  include(npm/wasm.cmake)
  return()
endif()

if(ESO_COMMANDS)
  target_sources(eso_tools PRIVATE cli/tty.c ../runtime/system/linux_process.c)
  target_link_libraries(eso_tools PUBLIC rt)
  target_sources(esoc PRIVATE esoc/bundle.c)
  # libedit is loaded at run time, so the build needs only its header.
  include(CheckIncludeFile)
  check_include_file(histedit.h ESO_HAS_LIBEDIT)
  if(ESO_HAS_LIBEDIT)
    target_sources(esovm PRIVATE repl/editor.c repl/history.c repl/keys.c repl/libedit.c)
  else()
    message(NOTICE "The REPL will have no line editing: histedit.h is missing (libedit-dev on Debian).")
    unset(ESO_HAS_LIBEDIT CACHE)
    target_sources(esovm PRIVATE repl/no_editor.c)
  endif()
  target_link_libraries(esovm PRIVATE ${CMAKE_DL_LIBS})
endif()

add_subdirectory(packaging)
