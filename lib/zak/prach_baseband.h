// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/fourier.h>
#include <gnuradio/ura/zak/prach.h>

namespace gr::ura::prach {

//! The preamble's band alone, at 1.28 MS/s. Positions count these samples from the stream's first.
class baseband
{
public:
    static constexpr int body = 1024;
    static constexpr int prefix = 132;
    static constexpr double rate = body * subcarrier_spacing;

    baseband(const band& band, int antennas);

    //! Takes samples until a block is full, and returns how many.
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

    //! Zeros stand before the stream, this far back.
    static constexpr int64_t history = 4096;

private:
    void convert_block();

    double d_turns;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    std::vector<std::vector<sample>> d_inputs;
    std::vector<std::vector<sample>> d_outputs;
    //! Of the input block's first sample, and of the output's.
    int64_t d_block_start;
    int64_t d_first = -history;
};

} // namespace gr::ura::prach
