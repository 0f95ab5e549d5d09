// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <array>

namespace gr::ura {

//! Chirps have up to 2^12 samples.
inline constexpr int max_index_bits = 12;

/*!
 * \brief The word i^(2 b.v + v'Pv), for a binary vector b and a symmetric binary matrix P.
 *
 * Everything is indexed by the bits of the sample index, bit 0 being the least significant.
 * The papers' v_1 is the most significant.
 */
struct binary_chirp {
    //! P without its diagonal, each row as a mask.
    std::array<uint16_t, max_index_bits> rows{};
    //! P[j][j] + 2 b[j]: the quarter turns of sample 2^j.
    std::array<uint8_t, max_index_bits> turns{};

    bool operator==(const binary_chirp&) const = default;

    bool entry(int i, int j) const { return ((i == j ? turns[i] : rows[i] >> j) & 1) != 0; }
    //! Flips P[i][j] and P[j][i].
    void flip_entry(int i, int j);
    //! The quarter turns of one sample, from 0 to 3.
    int turns_at(unsigned index) const;
};

//! The chirp whose samples are the products of theirs.
binary_chirp operator*(binary_chirp a, const binary_chirp& b);

inline constexpr std::array<sample, 4> quarter_turns{
    { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }
};

//! For each index bit, a factor on the samples that have it set.
using bit_phases = std::array<sample, max_index_bits>;

//! The factors by which sample n of 2^m gains exp(-2 pi i delay n / 2^m).
bit_phases delay_phases(double delay, int m);

//! Writes 2^m samples as a split vector. They are exactly 1, i, -1 or -i.
void synthesize(const binary_chirp& chirp, int m, float* word);

//! The same, times `phases`.
void synthesize(const binary_chirp& chirp, const bit_phases& phases, int m, float* word);

} // namespace gr::ura
