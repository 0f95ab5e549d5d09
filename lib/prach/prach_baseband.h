// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/frontend/tone_canceller.h>
#include <gnuradio/ura/prach/prach.h>
#include <gnuradio/ura/simd/decimator.h>

#include <optional>

namespace gr::ura::prach {

//! The preamble's band alone, without DC and tones, at 1.28 MS/s. Positions count these samples
//! from the stream's first.
class baseband
{
public:
    static constexpr int body = 1024;
    static constexpr int prefix = 132;
    static constexpr double rate = body * subcarrier_spacing;

    baseband(const band& band, int antennas);

    //! Takes samples, at most until a block is full, and returns how many.
    size_t push(std::span<const std::span<const sample>> samples, size_t from);
    //! Completes a block with zeros.
    void pad();

    int antennas() const { return int(d_inputs.size()); }
    int64_t end() const { return d_first + std::ssize(d_outputs[0]); }
    std::span<sample> at(int antenna, int64_t position, size_t count)
    {
        return std::span(d_outputs[antenna]).subspan(position - d_first, count);
    }
    void discard_before(int64_t position);

private:
    //! Zeros stand before the stream, half this far back in the output.
    static constexpr int64_t history = 8192;

    //! The samples of the block before `end` came from the stream, and the others are padding.
    void convert_block(size_t end);
    void take(size_t antenna, std::span<const sample> samples);
    void cancel_tones(std::span<sample> samples);
    void resample();

    //! A high sample rate is first divided by this, since that costs far less than long FFTs.
    int d_factor;
    std::vector<simd::decimator> d_decimators;
    //! The rest works on the decimated samples.
    double d_turns;
    //! Converted samples for each one of the output: 1 unless the body is no even number of
    //! samples.
    double d_step = 1;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    //! Over one block: the tone that moves the band to 0 Hz, with the transform's scale.
    std::vector<sample> d_mixer;
    //! The band's filter, from its lowest bin.
    std::vector<float> d_response;
    simd::tone_canceller d_tones;
    std::vector<std::vector<sample>> d_inputs;
    std::vector<std::vector<sample>> d_converted;
    std::vector<std::vector<sample>> d_outputs;
    //! Of the first sample of the input block, of those converted, and of the output.
    int64_t d_block_start;
    int64_t d_converted_first = -history;
    int64_t d_first = -history / 2;
    //! Where the stream ended, if it has.
    std::optional<int64_t> d_padded_from;
};

} // namespace gr::ura::prach
