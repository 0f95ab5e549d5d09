# SPDX-License-Identifier: GPL-3.0-or-later
# A UHD module. It lives in a folder of its own, as UHD_MODULE_PATH loads everything there.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(ura-virtual-usrp MODULE ${sources})
target_link_libraries(ura-virtual-usrp PRIVATE gnuradio-ura PkgConfig::uhd PkgConfig::volk)
set_target_properties(ura-virtual-usrp PROPERTIES UNITY_BUILD ON
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/ura/uhd_modules)
install_beside_library(ura-virtual-usrp ${URA_PACKAGE_DIR}/uhd_modules)
