# SPDX-License-Identifier: GPL-3.0-or-later
# With build/python on PYTHONPATH the package imports, uninstalled, through links to its sources.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/ura)
set(lib ${PROJECT_SOURCE_DIR}/lib)

# Each of `parts` names a function bind_<part>, and the module calls them in this order.
function(add_extension name library sources parts list_file)
    pybind11_add_module(${name} NO_EXTRAS ${sources})
    # As for the blocks, the headers cost more than the bindings themselves.
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6
                          LIBRARY_OUTPUT_DIRECTORY ${package})
    target_link_libraries(${name} PRIVATE ${library})
    target_include_directories(${name} PRIVATE ${lib}/bindings ${lib} ${CMAKE_CURRENT_BINARY_DIR})
    target_compile_options(${name} PRIVATE -O1)
    list(TRANSFORM parts REPLACE ".+" "PART(\\0)\n")
    string(JOIN "" lines ${parts})
    file(CONFIGURE OUTPUT ${list_file} CONTENT "${lines}")
    install_beside_library(${name} ${URA_PACKAGE_DIR})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS ${lib}/bindings/*.cc ${lib}/core/bindings/*.cc
     ${lib}/coding/bindings/*.cc ${lib}/channel/bindings/*.cc ${lib}/air/bindings/*.cc)
scheme_sources(sources bindings)
set(parts detection code options python_code stream printable coding channel air stream_encoder
    air_channel ${URA_SCHEMES})
add_extension(_native ura-dsp "${sources}" "${parts}" native_parts.inc)
target_compile_definitions(_native PRIVATE URA_VERSION="${PROJECT_VERSION}")

if(URA_BLOCKS)
    file(GLOB sources CONFIGURE_DEPENDS ${lib}/blocks/bindings/*.cc)
    scheme_sources(sources blocks/bindings)
    set(parts blocks topology air_blocks air_channel_blocks radios)
    foreach(scheme ${URA_SCHEMES})
        if(EXISTS ${lib}/${scheme}/blocks/bindings)
            list(APPEND parts ${scheme}_blocks)
        endif()
    endforeach()
    add_extension(_blocks gnuradio-ura "${sources}" "${parts}" block_parts.inc)
    # Its few files can share one pass over GNU Radio's headers.
    set_target_properties(_blocks PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
endif()

file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM modules CMakeLists.txt gr_ura.in __pycache__)
foreach(module ${modules})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${package}/${module} SYMBOLIC)
endforeach()

install(DIRECTORY ./ DESTINATION ${URA_PACKAGE_DIR} FILES_MATCHING PATTERN *.py PATTERN *.pyi
        PATTERN py.typed PATTERN __pycache__ EXCLUDE)
if(NOT SKBUILD)
    relative_install_path(python_from_bin ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
    configure_file(gr_ura.in gr_ura @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_ura DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
