# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22)
project(gr-ura VERSION 0.1.0 LANGUAGES CXX C
        DESCRIPTION "Unsourced random access for GNU Radio")

option(URA_DEVELOP "Build the tests and benchmarks too, with warnings as errors" OFF)
option(URA_SANITIZE "Build only the signal processing and its tests, under ASan and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)

# GCC 12 sees overreads in every comparison of byte vectors.
add_compile_options(-Wall -Wextra $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
if(URA_DEVELOP)
    add_compile_options(-Werror)
endif()
if(URA_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=address,undefined,float-cast-overflow
                        -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(volk REQUIRED IMPORTED_TARGET volk)
find_library(fftw_threads fftw3f_threads HINTS ${fftw_LIBRARY_DIRS} REQUIRED)

add_subdirectory(lib)
if(NOT URA_SANITIZE)
    include(cmake/FindGnuradioPython.cmake)
    add_subdirectory(lib/blocks)
    add_subdirectory(python/ura)
    install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/ura)
endif()
if(URA_DEVELOP OR URA_SANITIZE)
    add_subdirectory(tests/cpp)
endif()
