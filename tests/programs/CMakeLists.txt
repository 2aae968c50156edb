add_library(test_process OBJECT process.c)
target_link_libraries(test_process PUBLIC eso_settings)

add_executable(run_programs run_programs.c case_file.c)
target_link_libraries(run_programs PRIVATE test_process cmocka)
add_test(NAME programs COMMAND run_programs ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/bin)
add_test(NAME programs.as_c COMMAND run_programs ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/bin)
set_tests_properties(programs.as_c PROPERTIES ENVIRONMENT ESO_CC=${CMAKE_C_COMPILER})
