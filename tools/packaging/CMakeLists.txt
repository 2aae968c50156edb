# What leaves the build folder: the libraries, the installed tree and the packages.
include(libraries.cmake)
if(ESO_INSTALL)
  include(tree.cmake)
  if(PROJECT_IS_TOP_LEVEL)
    include(packages.cmake)
  endif()
endif()
