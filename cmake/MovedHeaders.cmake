# SPDX-License-Identifier: GPL-3.0-or-later
# A header that was released under another path is still found there once it is installed.
function(forward_header old)
    set(header ${PROJECT_BINARY_DIR}/moved/${old})
    list(TRANSFORM ARGN REPLACE ".+" "#include <gnuradio/ura/\\0>\n" OUTPUT_VARIABLE lines)
    string(JOIN "" lines ${lines})
    file(CONFIGURE OUTPUT ${header} CONTENT "${lines}")
    cmake_path(GET old PARENT_PATH folder)
    install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/gnuradio/ura/${folder})
endfunction()

forward_header(blocks/slot_blocks.h chirp/blocks.h)
forward_header(blocks/zak_blocks.h zak/blocks.h)
forward_header(zak/blocks.h zak/zak_block.h prach/prach_detector.h)
forward_header(zak/prach.h prach/prach.h)
forward_header(zak/prach_search.h prach/prach_search.h)
forward_header(zak/zadoff_chu.h coding/zadoff_chu.h)
forward_header(air/clip_detector.h frontend/clip_detector.h)
forward_header(simd/tone_canceller.h frontend/tone_canceller.h)
