// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>

#include <array>

namespace gr::ura {

//! Root-raised-cosine shaping at both ends of a link, as Zak-OTFS has it. 0 is none.
struct rolloffs {
    double delay = 0;
    double doppler = 0;
};

/*!
 * \brief Passes a periodic signal along paths of fractional delay and Doppler shift.
 *
 * A path gives gain x(n - delay) exp(2 pi i doppler (n - delay) / length). Under roll-offs, what
 * lies beyond the band's edge, or the period's, folds back, which makes both shifts raised cosines.
 */
class path_filter
{
public:
    //! \param time_domain signals are samples in time. Otherwise they are subcarriers, lowest
    //! first.
    path_filter(size_t length, bool time_domain, rolloffs shaping = {});

    void load(std::span<const sample> signal);

    //! Adds the loaded signal's echo to `out`. Delay is in samples, Doppler in cycles a period.
    void add_path(sample gain, double delay, double doppler, std::span<sample> out);

private:
    bool d_time_domain;
    std::array<std::vector<float>, 2> d_band_edges;
    std::array<std::vector<float>, 2> d_period_edges;
    simd::fourier d_to_time;
    simd::fourier d_to_frequency;
    //! Lowest frequency first.
    std::vector<sample> d_spectrum;
    std::vector<sample> d_echo;
};

} // namespace gr::ura
