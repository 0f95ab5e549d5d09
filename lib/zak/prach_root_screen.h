// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "zak/prach_correlator.h"

namespace gr::ura::prach {

/*!
 * \brief Picks the few roots that are worth a correlation, from all 838.
 *
 * A root's spectrum X is a chirp, so X[k + a] conj(X[k]) is a tone whose frequency is a times the
 * root's inverse, whatever the delay. One FFT for each lag a therefore shows all roots at once. The
 * product loses much of the SNR, so the powers of many lags are added.
 */
class root_screen
{
public:
    root_screen();

    //! The lags that keep a preamble with this share of the energy, or 0 if too many would be
    //! needed.
    static int lags_for(float share, int antennas);

    //! The likeliest roots in the correlator's open window.
    std::vector<int> likeliest(std::span<const sample> window, int lags);

private:
    simd::fourier d_transform;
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
