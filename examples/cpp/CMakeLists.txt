# SPDX-License-Identifier: GPL-3.0-or-later
# A program outside the tree, built against the installed gr-ura.
cmake_minimum_required(VERSION 3.22)
project(first-link LANGUAGES CXX)

find_package(gnuradio-ura 0.2 REQUIRED)
add_executable(first_link first_link.cc)
target_link_libraries(first_link PRIVATE gnuradio::gnuradio-ura)
