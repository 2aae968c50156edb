# The embedding example, held to the project's warnings. `check` tries it against an installed eso.
add_subdirectory(${PROJECT_SOURCE_DIR}/examples/embed embed)
target_compile_options(embed PRIVATE $<TARGET_PROPERTY:eso_settings,INTERFACE_COMPILE_OPTIONS>)
add_test(NAME embed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check-embed $<TARGET_FILE:embed>)
