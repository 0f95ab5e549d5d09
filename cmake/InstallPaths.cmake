# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed. Each part finds the others by relative paths, so any prefix works.

if(SKBUILD)
    set(GR_PYTHON_DIR .)
    set(URA_LIBRARY_DIR gnuradio/ura)
    set(URA_DATA_DIR ${SKBUILD_DATA_DIR}/share)
else()
    set(python python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
    # Only Debian's own Python has dist-packages. One from conda on the same computer does not.
    if(NOT EXISTS /etc/debian_version OR NOT Python_STDLIB MATCHES "^/usr/lib/")
        set(usual_python_dir lib/${python}/site-packages)
    elseif(CMAKE_INSTALL_PREFIX STREQUAL "/usr")
        set(usual_python_dir lib/python3/dist-packages)
    else()
        set(usual_python_dir lib/${python}/dist-packages)
    endif()
    if(NOT GR_PYTHON_DIR)
        set(GR_PYTHON_DIR ${usual_python_dir})
    endif()
    set(URA_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(URA_DATA_DIR ${CMAKE_INSTALL_DATADIR})
endif()
set(URA_PACKAGE_DIR ${GR_PYTHON_DIR}/gnuradio/ura)

function(relative_install_path result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from})
    set(${result} ${to} PARENT_SCOPE)
endfunction()

function(install_beside_library target destination)
    relative_install_path(library ${destination} ${URA_LIBRARY_DIR})
    set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${library}")
    install(TARGETS ${target} LIBRARY DESTINATION ${destination})
endfunction()

# A shared library that other projects may link.
function(install_library target)
    # The decoders call small kernels millions of times, which must not go through the dynamic linker.
    target_link_options(${target} PRIVATE -Wl,-Bsymbolic-functions)
    set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN" DEFINE_SYMBOL "")
    # A wheel cannot hold the links of a versioned library.
    if(NOT SKBUILD)
        set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION}
                              SOVERSION ${PROJECT_VERSION_MAJOR})
    endif()
    install(TARGETS ${target} EXPORT gnuradio-uraTargets LIBRARY DESTINATION ${URA_LIBRARY_DIR})
endfunction()
