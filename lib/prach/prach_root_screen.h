// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prach/prach_correlator.h"

namespace gr::ura::prach {

/*!
 * \brief Picks the few roots that are worth a correlation, from all 838.
 *
 * A root's spectrum X is a chirp, so X[k + b] conj(X[k - b]) is a tone in k, whose frequency is 2b
 * times the root's inverse. One FFT for each lag b therefore shows all roots at once. The product
 * loses much of the SNR, but the tone's phase grows in proportion to b, at a rate that the delay
 * sets. A second FFT, across the lags, thus adds them in phase.
 */
class root_screen
{
public:
    //! \param lags as lags_for() gives them.
    explicit root_screen(int lags);

    //! The lags that keep a preamble with this share of the energy, or 0 if too many would be
    //! needed.
    static int lags_for(float share, int antennas);

    //! The likeliest roots in the correlator's open window.
    std::vector<int> likeliest(std::span<const sample> window);

private:
    //! The spectrum of the products at this lag, summed over the antennas.
    std::span<const sample> tones_at(std::span<const sample> window, int lag);

    int d_lags;
    simd::fourier d_across_band;
    //! Of [lag][root], with the roots in the order of their tones' logarithms.
    simd::fourier d_across_lags;
    //! Tones are kept by their discrete logarithms, so that multiplying by a lag only shifts them.
    std::vector<int> d_logarithms;
    //! By logarithm, and twice over: the tone, and its nearest bin.
    std::vector<int> d_tones;
    std::vector<uint16_t> d_bins;
    std::vector<sample> d_conjugate;
    std::vector<sample> d_product;
    std::vector<float> d_scores;
};

} // namespace gr::ura::prach
