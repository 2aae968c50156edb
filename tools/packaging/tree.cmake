# What `cmake --install` lays out. No file names the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)

# Whatever the umask of whoever installs or packages.
set(CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

install(TARGETS eso_shared eso_static EXPORT eso)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/eso TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/eso)
install(EXPORT eso NAMESPACE eso:: FILE esoConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(esoConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/esoConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pc_to_include
     ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(eso.pc.in eso.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/eso.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

configure_file(man/libeso.3.in libeso.3 @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/libeso.3 DESTINATION ${CMAKE_INSTALL_MANDIR}/man3)

# Side by side, as in the checkout, so that the links between them hold.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CHANGELOG.md TYPE DOC OPTIONAL)

if(ESO_COMMANDS)
  file(READ man/shared.man shared_sections)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS man/shared.man)
  foreach(command esoc esovm)
    install(TARGETS ${command} EXPORT eso)
    configure_file(man/${command}.1.in ${command}.1 @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${command}.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    # Bash loads a completion by the name of its command.
    install(FILES completion/eso.bash RENAME ${command}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  endforeach()
  install(FILES completion/eso.zsh RENAME _eso
          DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
  foreach(folder vim/vimfiles nvim/site)
    install(FILES vim/eso.vim DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder}/ftdetect)
  endforeach()
endif()
