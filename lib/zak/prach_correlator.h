// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "zak/echo_canceller.h"
#include "zak/prach_baseband.h"

namespace gr::ura::prach {

//! Correlates windows of the baseband with roots, finds a preamble's ends, and subtracts it.
class correlator
{
public:
    //! Lags in one body.
    static constexpr int lags = 2 * baseband::body;
    static constexpr int burst = baseband::prefix + baseband::body;

    struct peak {
        int root;
        //! A position at which the unshifted root's period begins.
        double phase;
        //! Of the window's energy within the band.
        float share;
    };

    explicit correlator(baseband& samples);

    //! Takes a body's length of samples. False if they are silent.
    bool open(int64_t position);

    //! Each lag's share of the open window's energy; valid until the next call.
    std::span<const float> profile(int root);

    //! The highest peak of the root's profile.
    peak strongest(int root);

    //! Where, within a body's length of `near`, the prefix of this preamble most likely starts.
    int64_t locate(const peak& found, int64_t near);

    //! Whether all quarters of the open window hold it. Short bursts match many roots by chance.
    bool is_steady(const peak& found);

    //! Subtracts it over its extent, and returns its power over the noise within the band.
    double cancel(const peak& found, int64_t start);

    //! The energy within the band of the open window, in the samples' own scale.
    double energy() const { return d_energy * d_scale * d_scale; }

private:
    const std::vector<sample>& spectrum_of(int root);
    //! One period from `position` on, with its spectrum shaped by a polynomial.
    std::span<const sample> replica(const peak& found, int64_t position, size_t degree);
    //! [antenna][count], divided by the scale of the open window.
    std::span<sample> scaled(int64_t position, size_t count);

    baseband& d_samples;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    simd::fourier d_to_lags;
    //! Conjugated, by root; filled as needed.
    std::vector<std::vector<sample>> d_roots;
    simd::basis d_delay_shapes;
    simd::basis d_gain_shapes;
    echo_canceller d_canceller;

    int64_t d_position = 0;
    double d_scale = 1;
    float d_energy = 0;
    //! [antenna][sequence_length]
    std::vector<sample> d_window;
    std::vector<float> d_profile;
    std::vector<sample> d_stretch;
};

} // namespace gr::ura::prach
