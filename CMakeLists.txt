cmake_minimum_required(VERSION 3.21)

# Only a default, so it has to be in the cache before project() puts CMake's own there.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  set(CMAKE_C_FLAGS_RELEASE -O2 CACHE STRING "The C flags of a Release build")
endif()

file(STRINGS include/eso/eso.h version_line REGEX "#define ESO_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(eso VERSION ${version} LANGUAGES C
        DESCRIPTION "Fast, safe compiler and VM for face, reg, Facefuck, Brainfuck and Ook!")

option(ESO_COMMANDS "Build esoc and esovm" ${PROJECT_IS_TOP_LEVEL})
option(ESO_TESTS "Build the tests, which need cmocka" ${PROJECT_IS_TOP_LEVEL})
option(ESO_INSTALL "Make the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})
option(ESO_NATIVE "Include the tier that compiles hot code to x86-64 or AArch64" ON)
option(ESO_STRICT "Turn on strict warnings, as errors" OFF)
set(ESO_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

include(GNUInstallDirs)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

# What all of eso's own code is compiled with. A fused multiply-add would round differently.
# The unwind tables let a C++ exception or a cancellation pass through from a callback.
add_library(eso_settings INTERFACE)
target_include_directories(eso_settings INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(eso_settings INTERFACE _GNU_SOURCE _FILE_OFFSET_BITS=64)
target_compile_options(eso_settings INTERFACE -Wall -Wextra -ffp-contract=off -funwind-tables)
if(EMSCRIPTEN)
  set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
  target_compile_options(eso_settings INTERFACE -msimd128 -mbulk-memory -msign-ext
    -sSUPPORT_LONGJMP=wasm)
  target_link_options(eso_settings INTERFACE -sALLOW_MEMORY_GROWTH -sPRINTF_LONG_DOUBLE
    -sSUPPORT_LONGJMP=wasm)
elseif(CMAKE_SIZEOF_VOID_P EQUAL 4 AND CMAKE_SYSTEM_PROCESSOR MATCHES "86|AMD64|amd64")
  # The x87 would keep more digits than a float or a double has.
  target_compile_options(eso_settings INTERFACE -msse2 -mfpmath=sse)
endif()
if(ESO_STRICT)
  target_compile_options(eso_settings INTERFACE
    -Werror -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla -Wwrite-strings -Wstrict-prototypes
    -Wmissing-prototypes)
endif()
if(ESO_SANITIZE)
  add_compile_options(-fsanitize=${ESO_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${ESO_SANITIZE})
endif()

# Makes the target eso_NAME for a folder called NAME. It can include only that folder and those of
# the parts that it USES, since each is reached through a directory with nothing but a link to it.
function(add_part folder)
  cmake_parse_arguments(PARSE_ARGV 1 part "" "" "USES;SOURCES")
  cmake_path(GET folder FILENAME name)
  cmake_path(GET folder PARENT_PATH parent)
  set(root ${PROJECT_BINARY_DIR}/parts/${name})
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/${folder} SYMBOLIC)
  add_library(eso_${name} OBJECT ${part_SOURCES})
  target_include_directories(eso_${name} PUBLIC ${root})
  list(TRANSFORM part_USES PREPEND eso_)
  target_link_libraries(eso_${name} PUBLIC eso_settings ${part_USES})
  # Tracing comparisons would take most of a fuzzer's time, and helps it only where input is read.
  if(ESO_SANITIZE MATCHES fuzzer)
    list(FILTER part_SOURCES EXCLUDE REGEX "(lexer|scanner|command|conversion|sscanf|numerals)\\.c")
    set_property(SOURCE ${part_SOURCES} APPEND PROPERTY COMPILE_OPTIONS
      -fno-sanitize-coverage=trace-cmp,indirect-calls,stack-depth)
  endif()
endfunction()

add_subdirectory(runtime)
add_subdirectory(compiler)
add_subdirectory(vm)

# The library's code, with its internals in reach of the tools and the tests.
set(library_parts eso_runtime eso_compiler eso_vm)
list(TRANSFORM library_parts REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE library_objects)
add_library(eso_core INTERFACE)
target_link_libraries(eso_core INTERFACE ${library_parts} ${library_objects} m)

add_subdirectory(tools)

if(ESO_TESTS AND ESO_COMMANDS AND NOT EMSCRIPTEN)
  enable_testing()
  # It must also suit this compiler, which may be one for musl or for 32 bits.
  include(CheckIncludeFiles)
  set(CMAKE_REQUIRED_LIBRARIES cmocka)
  check_include_files("setjmp.h;stdarg.h;stddef.h;stdint.h;cmocka.h" ESO_HAS_CMOCKA)
  unset(CMAKE_REQUIRED_LIBRARIES)
  if(ESO_HAS_CMOCKA)
    add_subdirectory(tests)
    add_subdirectory(tests/install)
  else()
    message(NOTICE "The tests are off, because cmocka is missing (libcmocka-dev on Debian).")
    unset(ESO_HAS_CMOCKA CACHE)
  endif()
  add_subdirectory(bench)
endif()
