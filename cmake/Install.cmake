# The program, its libraries and headers, the verification suites, and packages of them.
include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bettong)

install(TARGETS bettong)
install(TARGETS bettong_repro EXPORT bettongRepro)
get_property(libraries GLOBAL PROPERTY bettong_libraries)
list(FILTER libraries INCLUDE REGEX "^bettong_")
install(TARGETS ${libraries} bettong_kokkos EXPORT bettongTargets ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/bettong)
foreach(set bettongRepro bettongTargets)
  install(EXPORT ${set} NAMESPACE bettong:: DESTINATION ${config_folder})
endforeach()
install(DIRECTORY ${bettong_folders} "${bettong_forwarding_folder}/" DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bettong
        FILES_MATCHING PATTERN "*.hpp")
install(DIRECTORY examples reports DESTINATION share/bettong PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

configure_package_config_file(cmake/bettongConfig.cmake.in bettongConfig.cmake INSTALL_DESTINATION ${config_folder})
write_basic_package_version_file(bettongConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/bettongConfig.cmake" "${PROJECT_BINARY_DIR}/bettongConfigVersion.cmake"
              cmake/AddInteraction.cmake cmake/Dependencies.cmake DESTINATION ${config_folder})

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_CONTACT "The Bettong developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Gas, gravity, sinks, stars and supernovae, with the same bits on any layout")
set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3-h5py, python3-jinja2, python3-matplotlib, python3-numpy")
set(CPACK_STRIP_FILES ON)
include(CPack)
