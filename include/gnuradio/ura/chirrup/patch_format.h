// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/binary_chirp.h>

#include <span>

namespace gr::ura {

//! A chirp in a slot of a patch. Either of a patch's two placements names the other.
struct placement {
    binary_chirp chirp;
    uint32_t slot = 0;

    bool operator==(const placement&) const = default;
};

/*!
 * \brief How the bits of one patch choose two slots and their chirps: the authors' format.
 *
 * The bits are P's upper triangle row by row (for real chirps without the diagonal) less its
 * first entry, then b, then the primary slot. That first entry, the check digit, is 0 in the
 * primary slot and 1 in its twin. The twin is the primary slot XOR the translate, which is the p
 * bits before the slot's, read backwards; a translate of 0 becomes 2^(p-1).
 */
class patch_format
{
public:
    patch_format(int m, int p, bool real);

    int m() const { return d_m; }
    int p() const { return d_p; }
    bool real() const { return d_real; }
    int slot_length() const { return 1 << d_m; }
    int slot_count() const { return 1 << d_p; }
    int bit_count() const { return int(d_fields.size()) + d_p; }

    placement primary_of(std::span<const uint8_t> bits) const;
    placement twin_of(const placement& one) const;
    bool is_primary(const placement& one) const;

    //! Replaces `bits` with those that give this placement, as primary or as twin.
    void read(const placement& one, bit_vector& bits) const;

private:
    //! An entry of P, or of b if `column` is negative, by index bits.
    struct field {
        int row;
        int column;
    };

    static bool value_of(const binary_chirp& chirp, field which);

    int d_m;
    int d_p;
    bool d_real;
    field d_check_digit{};
    std::vector<field> d_fields;
};

} // namespace gr::ura
