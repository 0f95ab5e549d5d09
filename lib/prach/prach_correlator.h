// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numerics/echo_canceller.h"
#include "prach/prach_baseband.h"

#include <algorithm>

namespace gr::ura::prach {

//! Correlates windows of the baseband with roots, finds a preamble's ends, and subtracts it.
class correlator
{
public:
    //! Lags in one body.
    static constexpr int lags = 2 * baseband::body;
    static constexpr int burst = baseband::prefix + baseband::body;
    //! The band with the largest carrier offset on either side, in subcarriers.
    static constexpr int wide_length = sequence_length + 2 * max_carrier_offset;

    struct peak {
        int root;
        //! A position at which the unshifted root's period begins.
        double phase;
        //! Of the window's energy within the band.
        float share;
        //! The carrier offset, in subcarriers.
        double frequency;
    };

    //! How likely each position is to be the start of a prefix, in nats.
    struct start_likelihoods {
        int64_t first;
        std::vector<float> values;

        int64_t best() const { return first + int64_t(simd::highest_of(values)); }
    };

    explicit correlator(baseband& samples);

    //! Takes a body's length of samples, less a carrier offset. False if they are silent.
    bool open(int64_t position, double frequency = 0);

    //! The open window's subcarriers, as [antenna][wide_length].
    std::span<const sample> window() const { return d_window; }

    //! The root's highest peak in the open window.
    peak strongest(int root);

    //! Its height on half as many lags, which is enough to rank roots, in no particular unit.
    float rough_height(int root);

    //! The top of the peak near this one, in the open window.
    peak polish(peak near);

    //! Each subcarrier of the open window with the root and its phase taken off, as
    //! [antenna][wide_length]. Beyond the band's edges the root's spectrum repeats.
    std::vector<sample> matched_subcarriers(const peak& found);

    /*!
     * \brief Where this preamble may start, within a body's length of `near`.
     *
     * \param pieces of the burst that are added in power. With 4, a carrier offset costs little.
     */
    start_likelihoods locate(const peak& found, int64_t near, int pieces);

    //! Whether all quarters of the open window hold it. Short bursts match many roots by chance.
    bool is_steady(const peak& found);

    //! Subtracts it over its extent, and returns its power over the noise within the band.
    double cancel(const peak& found, int64_t start);

    //! The energy within the band of the open window, in the samples' own scale.
    double energy() const { return d_energy * d_window_scale * d_window_scale; }

private:
    const std::vector<sample>& spectrum_of(int root);
    //! The preamble from `position` on, as if it had no ends, with its spectrum shaped by a
    //! polynomial.
    std::span<const sample>
    replica(const peak& found, int64_t position, size_t count, size_t degree = 0);
    //! [antenna][count], divided by the scale of the open window.
    std::span<sample> scaled(int64_t position, size_t count);

    baseband& d_samples;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    simd::fourier d_to_lags;
    simd::fourier d_to_rough_lags;
    //! Conjugated, by root; filled as needed.
    std::vector<std::vector<sample>> d_roots;
    simd::basis d_delay_shapes;
    simd::basis d_gain_shapes;
    echo_canceller d_canceller;

    int64_t d_position = 0;
    double d_frequency = 0;
    double d_scale = 1;
    double d_window_scale = 1;
    float d_energy = 0;
    //! [antenna][wide_length]
    std::vector<sample> d_window;
    std::vector<float> d_profile;
    std::vector<float> d_rough_profile;
    //! Each subcarrier's phase for a delay of one sample, to the powers 0, 1 and 2.
    simd::aligned_floats d_angle_powers;
    simd::aligned_floats d_band;
    std::vector<sample> d_stretch;
    std::vector<sample> d_replica;
};

} // namespace gr::ura::prach
