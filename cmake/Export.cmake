# SPDX-License-Identifier: GPL-3.0-or-later
# The CMake package by which another module finds and links the installed library.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-ura)
set(config ${PROJECT_BINARY_DIR}/gnuradio-uraConfig)

configure_package_config_file(${CMAKE_CURRENT_LIST_DIR}/gnuradio-uraConfig.cmake.in ${config}.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(${config}Version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${config}.cmake ${config}Version.cmake DESTINATION ${package_dir})
install(EXPORT gnuradio-uraTargets NAMESPACE gnuradio:: DESTINATION ${package_dir})
