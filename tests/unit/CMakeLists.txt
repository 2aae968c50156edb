find_package(Threads REQUIRED)
add_library(test_support OBJECT support.c)
target_link_libraries(test_support PUBLIC eso_settings cmocka)

set(units acceleration allocation api chain counters editing engines file formats hard hosting
  legend listing optimizer runtime shuttle stretches)
list(APPEND units ${ESO_ENCODER})

foreach(unit IN LISTS units)
  add_executable(${unit}_test ${unit}_test.c)
  target_link_libraries(${unit}_test PRIVATE test_support test_process eso_core Threads::Threads)
  add_test(NAME ${unit} COMMAND ${unit}_test WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

if(ESO_ENCODER)
  target_sources(${ESO_ENCODER}_test PRIVATE exam.c)
endif()
target_link_libraries(chain_test PRIVATE test_agreement eso_debugger eso_core)
target_link_libraries(editing_test PRIVATE eso_editor eso_core)
target_link_libraries(hard_test PRIVATE test_agreement eso_debugger eso_tools eso_json eso_core)
target_link_libraries(stretches_test PRIVATE eso_debugger eso_core)
target_link_options(allocation_test PRIVATE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free)
