# A host project. It fetches eso from ESO_URL if that is given, and otherwise finds it installed.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)

if(ESO_URL)
  include(FetchContent)
  FetchContent_Declare(eso GIT_REPOSITORY ${ESO_URL} GIT_TAG main)
  FetchContent_MakeAvailable(eso)
else()
  find_package(eso 1 REQUIRED)
  cmake_path(GET EMBED_SOURCE PARENT_PATH embed)
  add_custom_target(bytecode ALL COMMAND eso::esoc ${embed}/../hello.b -o hello.bc)
endif()

foreach(library eso static)
  add_executable(embed_${library} ${EMBED_SOURCE} isolation.c)
  target_link_libraries(embed_${library} PRIVATE eso::${library})
  target_compile_options(embed_${library} PRIVATE -Werror)
endforeach()
