// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::ura {

/*!
 * \brief All ways to choose `rank` of `bits` index bits, as masks, in the lexicographic order of
 * the paper's subsets. Its first coordinate is the most significant bit.
 */
inline std::vector<uint16_t> subsets_of(int bits, int rank)
{
    std::vector<uint16_t> masks;
    for (int mask = (1 << bits) - 1; mask >= 0; mask--) {
        if (__builtin_popcount(mask) == rank) {
            masks.push_back(uint16_t(mask));
        }
    }
    return masks;
}

//! Spreads the low bits of `value` over the set bits of `mask`.
inline unsigned deposit(unsigned value, unsigned mask)
{
    unsigned result = 0;
    for (; mask != 0; mask &= mask - 1, value >>= 1) {
        result |= (value & 1) * (mask & -mask);
    }
    return result;
}

//! The index of point `inside` of the subcube that `mask` spans, in its coset `outside`.
inline unsigned subcube_index(int bits, unsigned mask, unsigned inside, unsigned outside)
{
    return deposit(inside, mask) | deposit(outside, ~mask & ((1U << bits) - 1));
}

//! The paper's pool: each pattern is a subcube of the slots, with every coset of a subset in a row.
class slot_pattern_pool
{
public:
    slot_pattern_pool(int slot_bits, int rank)
        : d_bits(slot_bits),
          d_rank(rank),
          d_masks(subsets_of(slot_bits, rank))
    {
    }

    int size() const { return int(d_masks.size()) << (d_bits - d_rank); }

    //! The slot of a pattern's symbol. Slots rise with the position.
    unsigned slot(int pattern, int position) const
    {
        return subcube_index(d_bits, d_masks[pattern >> (d_bits - d_rank)], position, pattern);
    }

private:
    int d_bits;
    int d_rank;
    std::vector<uint16_t> d_masks;
};

} // namespace gr::ura
