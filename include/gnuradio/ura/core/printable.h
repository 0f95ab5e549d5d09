// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace gr::ura {

/*!
 * \brief The characters that are escaped wherever untrusted text is shown, as the first and the
 * last of each range of code points.
 *
 * They could move a cursor, break or reorder a line, or hide text. The joiners and spaces that
 * ordinary writing needs are not among them.
 */
inline constexpr auto unprintable_ranges = std::to_array<std::pair<uint32_t, uint32_t>>({
    { 0, 0x1f },          // ASCII's control characters
    { 0x7f, 0x9f },       // delete, and the further control characters
    { 0x61c, 0x61c },     // the Arabic letter mark
    { 0x200e, 0x200f },   // the marks of direction
    { 0x2028, 0x202e },   // line and paragraph separators, and embeddings of direction
    { 0x2066, 0x206f },   // isolates of direction, and obsolete controls of shaping
    { 0xd800, 0xdfff },   // surrogates, which Python uses for bytes that it could not decode
    { 0xfeff, 0xfeff },   // the byte-order mark
    { 0xfff9, 0xfffb },   // the marks of annotations
    { 0xe0000, 0xe007f }, // tags, which are invisible copies of ASCII
});

//! Valid UTF-8 on one line: each byte of such a character, or of invalid UTF-8, becomes \\xNN.
std::string printable_text(std::string_view bytes);

} // namespace gr::ura
