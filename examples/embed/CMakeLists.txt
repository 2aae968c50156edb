cmake_minimum_required(VERSION 3.21)
project(embed LANGUAGES C)

# The target is already there if eso is part of the same build, as it is with FetchContent.
if(NOT TARGET eso::eso)
  find_package(eso 1 REQUIRED)
endif()

add_executable(embed embed.c)
target_link_libraries(embed PRIVATE eso::eso)
