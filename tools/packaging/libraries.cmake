# libeso, shared and static. Both take the parts' objects without linking to their targets, so that
# our flags and include paths don't reach a host.
add_library(eso_shared SHARED ${library_objects})
target_link_libraries(eso_shared PRIVATE m)
set_target_properties(eso_shared PROPERTIES
  EXPORT_NAME eso VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
add_library(eso::eso ALIAS eso_shared)

# In an archive, hidden symbols still clash with a host's names. Once the objects are merged into
# one, they can be made local. That takes machine code, not the intermediate form of LTO.
set_target_properties(${library_parts} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  set(finish_lto -flinker-output=nolto-rel)
endif()
# Of CC="ccache gcc", CMAKE_C_COMPILER holds only the first word.
separate_arguments(compiler_words UNIX_COMMAND "${CMAKE_C_COMPILER_ARG1}")
set(merged ${CMAKE_CURRENT_BINARY_DIR}/eso$<CONFIG>.o)
add_custom_command(OUTPUT ${merged}
  COMMAND ${CMAKE_C_COMPILER} ${compiler_words} -r -nostdlib ${finish_lto}
          -o ${merged} ${library_objects}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${merged}
  DEPENDS ${library_parts} ${library_objects}
  COMMENT "Merging the objects of libeso.a"
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(eso_static STATIC ${merged})
target_link_libraries(eso_static INTERFACE m)
set_target_properties(eso_static PROPERTIES EXPORT_NAME static)
add_library(eso::static ALIAS eso_static)

foreach(library eso_shared eso_static)
  target_include_directories(${library} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  set_target_properties(${library} PROPERTIES
    OUTPUT_NAME eso
    LINKER_LANGUAGE C
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endforeach()
