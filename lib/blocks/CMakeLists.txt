# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
scheme_sources(sources blocks)
add_library(gnuradio-ura SHARED ${sources})
target_include_directories(gnuradio-ura PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-ura INTERFACE cxx_std_20)
target_link_libraries(gnuradio-ura PRIVATE ura-dsp PUBLIC PkgConfig::gnuradio PkgConfig::spdlog)
# The decoders call small kernels millions of times, which must not go through the dynamic linker.
target_link_options(gnuradio-ura PRIVATE -Wl,-Bsymbolic-functions)
# GNU Radio's headers cost far more to compile than a block does, so blocks share them.
set_target_properties(gnuradio-ura PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
# A wheel cannot hold the links of a versioned library.
if(NOT SKBUILD)
    set_target_properties(gnuradio-ura PROPERTIES VERSION ${PROJECT_VERSION}
                          SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
install(TARGETS gnuradio-ura EXPORT gnuradio-uraTargets LIBRARY DESTINATION ${URA_LIBRARY_DIR})
