# SPDX-License-Identifier: GPL-3.0-or-later
add_library(ura-bench MODULE kernels.cc)
target_link_libraries(ura-bench PRIVATE gnuradio-ura)
