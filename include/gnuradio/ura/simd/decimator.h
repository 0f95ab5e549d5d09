// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/split.h>

namespace gr::ura::simd {

/*!
 * \brief A band-pass filter that keeps every `factor`th sample, with no delay.
 *
 * The band is not moved: a frequency of f cycles a sample comes out at f x factor, modulo 1. It
 * passes 0.22 of the output's rate on either side of its middle, and what would alias there is 85
 * dB down.
 */
class decimator
{
public:
    //! The share of the output's rate that is passed on either side.
    static constexpr double passband = 0.22;

    //! \param middle of the band, in cycles a sample of the input.
    decimator(size_t factor, double middle);

    //! The samples after its own that an output needs.
    size_t lookahead() const { return d_taps / 2; }

    //! Appends to `out` each output whose samples have now all come. Zeros stand before the first.
    void push(std::span<const sample> in, std::vector<sample>& out);

private:
    //! Appends the outputs that lie within `in`. Returns how many input samples are no longer
    //! needed.
    size_t run(std::span<const sample> in, std::vector<sample>& out) const;

    size_t d_factor;
    size_t d_taps;
    //! The taps' real parts and then their imaginary parts, each twice, to match interleaved
    //! samples.
    aligned_floats d_doubled;
    std::vector<sample> d_waiting;
};

} // namespace gr::ura::simd
