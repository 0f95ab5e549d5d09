// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/split.h>

namespace gr::ura::simd {

/*!
 * \brief A low-pass filter that can be read between samples, for a change of rate by any ratio.
 *
 * It is the kernel of interpolate(), stretched. It is flat over 0.8 of its width, and stops what
 * lies outside 1.2 of it.
 */
class polyphase_filter
{
public:
    //! \param width of the band around 0 that passes, as a share of the input's rate, up to 1.
    explicit polyphase_filter(double width);

    //! Samples on either side of a position that apply() reads.
    int reach() const { return d_reach; }

    //! out[n] = the filtered signal at in[start + n * step].
    void apply(std::span<const sample> in, double start, double step, std::span<sample> out) const;

private:
    int d_reach;
    int d_phases;
    //! From one phase's taps to the next's.
    size_t d_stride;
    aligned_floats d_taps;
};

//! Changes a stream's rate by any ratio, with no delay. The middle 80% of the narrower band is
//! kept.
class resampler
{
public:
    resampler(double from_rate, double to_rate);

    //! Begins a new stream. The samples before its start count as zeros.
    void restart();

    //! Appends to `out` each output whose samples have now all come.
    void push(std::span<const sample> in, std::vector<sample>& out);

    //! The input samples after its own that an output needs.
    int lookahead() const { return d_filter.reach() + 1; }

private:
    double d_step;
    polyphase_filter d_filter;
    std::vector<sample> d_waiting;
    //! Of the next output, among the samples that wait.
    double d_position = 0;
};

} // namespace gr::ura::simd
