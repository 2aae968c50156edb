add_executable(bytecode_test array_loops.c bytecode_test.c counting_loops.c hot_loops.c)
target_link_libraries(bytecode_test PRIVATE test_agreement test_seeds eso_debugger eso_core cmocka)
add_test(NAME bytecode COMMAND bytecode_test)
