# SPDX-License-Identifier: GPL-3.0-or-later
find_package(GTest REQUIRED)
include_directories(.)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.cc)
list(FILTER sources EXCLUDE REGEX ^blocks/)
add_executable(ura-tests ${sources} time_limit.cc)
target_link_libraries(ura-tests PRIVATE ura-dsp GTest::gtest_main)
target_compile_options(ura-tests PRIVATE -O1)
set_target_properties(ura-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# What Python cannot make a block do. A build of the signal processing alone has no blocks.
if(TARGET gnuradio-ura)
    add_executable(ura-block-tests blocks/test_failures.cc blocks/test_threads.cc time_limit.cc)
    set_target_properties(ura-block-tests PROPERTIES UNITY_BUILD ON)
    target_link_libraries(ura-block-tests PRIVATE gnuradio-ura GTest::gtest_main)
    target_compile_options(ura-block-tests PRIVATE -O0)
endif()
