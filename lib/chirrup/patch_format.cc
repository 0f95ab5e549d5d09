// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirrup/patch_format.h>
#include <gnuradio/ura/coding/bits.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

patch_format::patch_format(int m, int p, bool real) : d_m(m), d_p(p), d_real(real)
{
    require_range("m (log2 of the slot length)", m, 4, 10);
    for (int row = m - 1; row >= 0; row--) {
        for (int column = real ? row - 1 : row; column >= 0; column--) {
            d_fields.push_back({ row, column });
        }
    }
    d_check_digit = d_fields.front();
    d_fields.erase(d_fields.begin());
    for (int row = m - 1; row >= 0; row--) {
        d_fields.push_back({ row, -1 });
    }
    // The translate is made of the chirp's bits, so there must be p of them.
    require_range("p (log2 of the number of slots)", p, 1, std::min(12, int(d_fields.size())));
}

bool patch_format::value_of(const binary_chirp& chirp, field which)
{
    return which.column < 0 ? chirp.turns[which.row] >= 2 : chirp.entry(which.row, which.column);
}

placement patch_format::primary_of(std::span<const uint8_t> bits) const
{
    placement primary{ {}, uint32_t(to_number(bits.last(d_p))) };
    for (size_t i = 0; i < d_fields.size(); i++) {
        const auto [row, column] = d_fields[i];
        if (bits[i] != 0 && column < 0) {
            primary.chirp.turns[row] ^= 2;
        } else if (bits[i] != 0) {
            primary.chirp.flip_entry(row, column);
        }
    }
    return primary;
}

placement patch_format::twin_of(const placement& one) const
{
    uint32_t translate = 0;
    for (int i = 1; i <= d_p; i++) {
        translate = translate << 1 | uint32_t(value_of(one.chirp, d_fields[d_fields.size() - i]));
    }
    placement twin{ one.chirp, one.slot ^ (translate == 0 ? 1U << (d_p - 1) : translate) };
    twin.chirp.flip_entry(d_check_digit.row, d_check_digit.column);
    return twin;
}

bool patch_format::is_primary(const placement& one) const
{
    return !value_of(one.chirp, d_check_digit);
}

void patch_format::read(const placement& one, bit_vector& bits) const
{
    bits.clear();
    for (const field each : d_fields) {
        bits.push_back(uint8_t(value_of(one.chirp, each)));
    }
    append_number(bits, is_primary(one) ? one.slot : twin_of(one).slot, d_p);
}

} // namespace gr::ura
