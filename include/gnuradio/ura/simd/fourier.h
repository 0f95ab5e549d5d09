// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/split.h>

#include <memory>
#include <span>

struct fftwf_plan_s;

namespace gr::ura::simd {

using aligned_samples = std::vector<sample, aligned_allocator<sample>>;

//! An unnormalised DFT of any length, by FFTW, with its own input and output.
class fourier
{
public:
    //! The sign of the exponent.
    enum direction : int8_t { forward = -1, inverse = 1 };

    fourier(size_t length, direction sign);

    size_t size() const { return d_input.size(); }
    //! Zero at first, and left as it is by run().
    std::span<sample> input() { return d_input; }

    //! Transforms input(). The result is valid until the next call.
    std::span<sample> run();

    //! Transforms `from`, padded with zeros.
    std::span<sample> run(std::span<const sample> from);

private:
    aligned_samples d_input;
    aligned_samples d_output;
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;
};

//! out[n] = in[n] * first * exp(2 pi i turns n). `out` may be `in`.
void rotate(std::span<const sample> in, sample first, double turns, sample* out);

} // namespace gr::ura::simd
