# SPDX-License-Identifier: GPL-3.0-or-later
# Radios made of software: a UHD module and a SoapySDR module, on one medium.
pkg_check_modules(uhd IMPORTED_TARGET uhd)
pkg_check_modules(soapy IMPORTED_TARGET SoapySDR)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(ura-virtual-radio STATIC EXCLUDE_FROM_ALL ${sources})
target_include_directories(ura-virtual-radio PUBLIC .)
target_link_libraries(ura-virtual-radio PUBLIC ura-dsp PkgConfig::volk)
set_target_properties(ura-virtual-radio PROPERTIES UNITY_BUILD ON)

# Each module lives in a folder of its own, as its driver loads everything that it finds there.
function(add_radio_module folder driver)
    if(NOT ${driver}_FOUND)
        message(STATUS "The headers of ${driver} are absent, so its virtual radio is not built")
        return()
    endif()
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
    add_library(ura-virtual-${folder} MODULE ${sources})
    target_link_libraries(ura-virtual-${folder} PRIVATE ura-virtual-radio PkgConfig::${driver})
    set_target_properties(ura-virtual-${folder} PROPERTIES UNITY_BUILD ON
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/ura/${driver}_modules)
    install_beside_library(ura-virtual-${folder} ${URA_PACKAGE_DIR}/${driver}_modules)
endfunction()

add_radio_module(usrp uhd)
add_radio_module(soapy soapy)
if(soapy_FOUND)
    # SoapySDR's headers include <ciso646>, which GCC 15 answers with a #warning.
    target_compile_options(ura-virtual-soapy PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-cpp>)
endif()
