// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura {

//! A CRC over any number of bits: register preset to ones, not reflected, not inverted.
class crc
{
public:
    static constexpr int max_width = 32;

    //! A width of 0 adds nothing and passes everything.
    explicit crc(int width);

    int width() const { return d_width; }
    uint32_t of(std::span<const uint8_t> bits) const;
    void append_to(bit_vector& bits) const;

    //! For each of `count` bits, what a 1 there changes in of(). The CRC is linear but for its
    //! preset.
    std::vector<uint32_t> checks(size_t count) const;

    //! Whether `bits` end with the CRC of those before.
    bool passes(std::span<const uint8_t> bits) const { return of(bits) == 0; }

private:
    int d_width;
    uint32_t d_polynomial;
};

} // namespace gr::ura
