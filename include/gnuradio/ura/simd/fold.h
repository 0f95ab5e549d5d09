// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * The kernels of the chirp search, on split vectors whose length is a power of two.
 *
 * A shift e pairs each index a, whose bit at e's top bit (the pivot) is 0, with a ^ e. Call u
 * the index a with that bit cut out. A binary chirp has z[a ^ e] = i^k (-1)^(row . u) z[a] for
 * one row and one k, so C[row] = sum conj(z[a]) z[a ^ e] (-1)^(row . u) peaks there. Folding
 * adds each pair in phase, which leaves a chirp of half the length and twice the SNR.
 */

#include <gnuradio/ura/core/types.h>

namespace gr::ura::simd {

//! The phases that may relate the two samples of a pair.
enum class pair_phase : uint8_t {
    sign,    //!< real chirps
    quarter, //!< complex chirps
    any      //!< chirps under an unknown delay
};

//! Split vectors that hold the same chirps under different gains: [antenna][2][length].
struct fold_input {
    const float* z;
    size_t length;
    size_t antennas;
    pair_phase phase;
};

struct fold_choice {
    //! The part of C[row] that lies along the best allowed phase, to three digits.
    float strength;
    uint16_t shift;
    uint16_t row;
};

//! Shifts that one call of rank_folds() takes.
inline constexpr size_t shifts_per_scan = 16;

//! The floats of scratch that rank_folds() needs.
constexpr size_t fold_scratch_size(size_t length) { return length * shifts_per_scan; }

/*!
 * \brief The strongest row for each of `count` shifts from `first_shift`. SIMD runs across shifts.
 *
 * `count` is a power of two, up to shifts_per_scan, that divides `first_shift`.
 */
void rank_folds(
    const fold_input& input, size_t first_shift, size_t count, float* scratch, fold_choice* out);

/*!
 * \brief Writes the folded vectors, [antenna][2][length / 2], under the best allowed phase.
 * \return that phase, scaled by the fold's strength.
 */
sample fold(const fold_input& input, size_t shift, size_t row, float* out);

/*!
 * \brief The split vector with word[0] = 1 and word[a + 2^j] = steps[j] (-1)^(rows[j] . a) word[a]
 * for every a below 2^j.
 */
void unfold(const uint16_t* rows, const sample* steps, int bits, float* word);

} // namespace gr::ura::simd
