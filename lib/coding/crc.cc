// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/coding/crc.h>
#include <gnuradio/ura/core/require.h>

#include <array>

namespace gr::ura {

namespace {

// By width, without the top term. Widths 6, 11, 16 and 24 are those of 3GPP TS 38.212 (24A),
// 8 is ATM's and 32 Ethernet's; the others are primitive. They are part of the format.
constexpr std::array<uint32_t, crc::max_width + 1> polynomials = {
    0x0,   0x1,  0x3,      0x3,   0x3,  0x5,    0x21, 0x3,  0x7,  0x11, 0x9,
    0x621, 0x53, 0x1b,     0x443, 0x3,  0x1021, 0x9,  0x81, 0x27, 0x9,  0x5,
    0x3,   0x21, 0x864cfb, 0x9,   0x47, 0x27,   0x9,  0x5,  0x53, 0x9,  0x04c11db7
};

} // namespace

crc::crc(int width) : d_width(width)
{
    require_range("crc_bits", width, 0, max_width);
    d_polynomial = polynomials.at(width);
}

uint32_t crc::of(std::span<const uint8_t> bits) const
{
    if (d_width == 0) {
        return 0;
    }
    const uint32_t mask = ~uint32_t(0) >> (max_width - d_width);
    uint32_t state = mask;
    for (const uint8_t bit : bits) {
        const uint32_t feedback = (state >> (d_width - 1) ^ bit) & 1;
        state = (state << 1 ^ feedback * d_polynomial) & mask;
    }
    return state;
}

std::vector<uint32_t> crc::checks(size_t count) const
{
    bit_vector bits(count);
    const uint32_t of_zeros = of(bits);
    std::vector<uint32_t> changes;
    for (uint8_t& bit : bits) {
        bit = 1;
        changes.push_back(of(bits) ^ of_zeros);
        bit = 0;
    }
    return changes;
}

void crc::append_to(bit_vector& bits) const { append_number(bits, of(bits), d_width); }

} // namespace gr::ura
