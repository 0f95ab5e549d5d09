# SPDX-License-Identifier: GPL-3.0-or-later
pkg_check_modules(fec REQUIRED IMPORTED_TARGET gnuradio-fec)
add_library(ura-bench MODULE EXCLUDE_FROM_ALL kernels.cc)
target_link_libraries(ura-bench PRIVATE gnuradio-ura Eigen3::Eigen PkgConfig::fec PkgConfig::volk)
target_compile_options(ura-bench PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
