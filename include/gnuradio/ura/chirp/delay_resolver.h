// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/fold_search.h>

#include <span>

namespace gr::ura {

//! One way to read a word: as this chirp, under this delay.
struct chirp_hypothesis {
    binary_chirp chirp;
    float delay;
    //! How badly it fits. From the delay_resolver, this is about the share of the word's energy
    //! that the hypothesis leaves unexplained.
    float loss;
};

/*!
 * \brief Splits the phase of each index bit into the chirp's quarter turns and a delay.
 *
 * The split is not clear-cut: half a sample later, another chirp holds 0.8 of the power. So
 * several hypotheses come back, for the caller to test against what else it knows.
 */
class delay_resolver
{
public:
    delay_resolver(int m, bool real, int antennas, double max_delay);

    //! Up to `count` hypotheses of `guess` in `z`, best first; valid until the next call.
    std::span<const chirp_hypothesis> resolve(const chirp_guess& guess, const float* z, int count);

private:
    //! The phase of each index bit in `z`, in quarter turns.
    std::array<float, max_index_bits> measure(const chirp_guess& guess, const float* z);

    int d_m;
    //! The quarter turns between the phases that the code allows.
    int d_turn_step;
    int d_antennas;
    float d_max_delay;
    simd::aligned_floats d_word;
    simd::aligned_floats d_flat;
    //! For each delay that suits the highest bit: its loss, and how much earlier it would fit best.
    std::vector<float> d_losses;
    std::vector<float> d_corrections;
    std::vector<chirp_hypothesis> d_hypotheses;
};

} // namespace gr::ura
