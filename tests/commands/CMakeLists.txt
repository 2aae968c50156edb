# These tests start the commands through the shell, where no emulator can be put in front of them.
if(CMAKE_CROSSCOMPILING)
  return()
endif()

add_library(command_harness STATIC conversation.c pattern.c shell.c workspace.c)
target_link_libraries(command_harness PUBLIC test_process cmocka util)

foreach(topic converters debugger executables files golf interruptions judges limits messages
              options output_files puzzles repl reports run_limits shebang subroutines terminal
              tracing warnings)
  add_executable(${topic}_test ${topic}_test.c)
  target_link_libraries(${topic}_test PRIVATE command_harness)
  add_test(NAME commands.${topic}
           COMMAND ${topic}_test ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/bin)
endforeach()
