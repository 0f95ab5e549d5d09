# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
scheme_sources(sources blocks)
add_library(gnuradio-ura SHARED ${sources})
target_link_libraries(gnuradio-ura PUBLIC ura-dsp PkgConfig::gnuradio PkgConfig::spdlog)
# GNU Radio's headers cost far more to compile than a block does, so blocks share them.
set_target_properties(gnuradio-ura PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
install_library(gnuradio-ura)
