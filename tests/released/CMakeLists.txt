add_executable(host_test host_test.c)
target_link_libraries(host_test PRIVATE eso_shared test_process cmocka)
add_test(NAME released COMMAND host_test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
