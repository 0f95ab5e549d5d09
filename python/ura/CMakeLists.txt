# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cc)
scheme_sources(bindings bindings)
pybind11_add_module(_native NO_EXTRAS ${bindings})
# As for the blocks, the headers cost more than the bindings themselves.
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 7)
target_link_libraries(_native PRIVATE gnuradio-ura)
list(TRANSFORM URA_SCHEMES REPLACE ".+" "SCHEME(\\0)\n" OUTPUT_VARIABLE lines)
string(JOIN "" lines ${lines})
file(CONFIGURE OUTPUT schemes.inc CONTENT "${lines}")
target_include_directories(_native PRIVATE bindings ${CMAKE_CURRENT_BINARY_DIR} ../../lib)
target_compile_options(_native PRIVATE -O1)
target_compile_definitions(_native PRIVATE URA_VERSION="${PROJECT_VERSION}")

# With build/python on PYTHONPATH the package imports, uninstalled, through links to its sources.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/ura)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM modules bindings CMakeLists.txt gr_ura.in __pycache__)
foreach(module ${modules})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${package}/${module} SYMBOLIC)
endforeach()

install_beside_library(_native ${URA_PACKAGE_DIR})
install(DIRECTORY ./ DESTINATION ${URA_PACKAGE_DIR} FILES_MATCHING PATTERN *.py PATTERN *.pyi
        PATTERN py.typed PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
if(NOT SKBUILD)
    relative_install_path(python_from_bin ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
    configure_file(gr_ura.in gr_ura @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_ura DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
