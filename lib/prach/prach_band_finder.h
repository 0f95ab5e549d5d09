// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/prach/prach.h>

#include <optional>

namespace gr::ura::prach {

/*!
 * \brief Finds where in a wide spectrum preambles lie, without trying each root at each place.
 *
 * A preamble's spectrum is itself a Zadoff-Chu sequence, so the product of neighbouring subcarriers
 * is a tone whose frequency names the root, whatever the delay and the place. One correlation then
 * confirms the root, and the subcarriers that match it are the band. Only phases are used, so
 * strong traffic elsewhere does no harm.
 */
class band_finder
{
public:
    band_finder(double sample_rate, const std::optional<cell>& cell);

    //! The middle of each preamble's band in a body's length of one antenna's samples, in Hz.
    std::vector<double> find(std::span<const sample> window);

private:
    //! Sets d_phases, with this fraction of a subcarrier taken off the samples.
    void load(std::span<const sample> window, double fraction);
    //! The roots whose tones stand out in the segment from this subcarrier on.
    std::vector<int> suspects(size_t first);
    //! The middle subcarrier of this root's preamble, if the segment holds part of one.
    std::optional<double> locate(int root, size_t first);

    double d_sample_rate;
    simd::fourier d_spectrum;
    simd::fourier d_segment;
    //! The root of each tone, or 0 for one that is not sought.
    std::vector<int> d_root_of_tone;
    //! Each subcarrier at modulus 1, lowest first.
    std::vector<sample> d_phases;
    std::vector<float> d_powers;
};

} // namespace gr::ura::prach
