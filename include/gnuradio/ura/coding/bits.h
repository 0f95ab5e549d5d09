// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

//! Up to 64 bits as a number, the first being the most significant.
inline uint64_t to_number(std::span<const uint8_t> bits)
{
    uint64_t number = 0;
    for (const uint8_t bit : bits) {
        number = number << 1 | bit;
    }
    return number;
}

//! Appends the low `count` bits of `number`, most significant first.
inline void append_number(bit_vector& bits, uint64_t number, int count)
{
    for (int i = count - 1; i >= 0; i--) {
        bits.push_back(uint8_t(number >> i & 1));
    }
}

//! The bytes of a payload that holds `bit_count` bits.
constexpr int payload_size(int bit_count) { return (bit_count + 7) / 8; }

//! Bits as a payload: most significant first, and zeros after the last.
std::vector<uint8_t> pack_bits(std::span<const uint8_t> bits);

//! The inverse of pack_bits(). Refuses a payload of another size, or with a spare bit set.
bit_vector unpack_bits(std::span<const uint8_t> payload, int bit_count);

} // namespace gr::ura
