add_executable(eso-bench-embedded embedded.c)
target_link_libraries(eso-bench-embedded PRIVATE eso_core)
set_target_properties(eso-bench-embedded PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
