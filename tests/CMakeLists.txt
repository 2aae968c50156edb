# The tests may look into every part.
include_directories(${PROJECT_SOURCE_DIR})

add_subdirectory(programs)
add_subdirectory(commands)
add_subdirectory(agreement)
add_subdirectory(bytecode)
add_subdirectory(property)
add_subdirectory(fuzz)
add_subdirectory(unit)
add_subdirectory(released)
