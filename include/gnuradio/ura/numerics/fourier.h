// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/interleaved.h>
#include <gnuradio/ura/simd/split.h>

#include <memory>
#include <span>

struct fftwf_plan_s;

namespace gr::ura::simd {

using aligned_samples = std::vector<sample, aligned_allocator<sample>>;

//! The first length from `length` on at which a transform is fast.
size_t fast_length(size_t length);

//! An unnormalised DFT of any length, by FFTW, with its own input and output.
class fourier
{
public:
    //! The sign of the exponent.
    enum direction : int8_t { forward = -1, inverse = 1 };

    //! With several columns, each of [length][columns] is transformed. The length must then be
    //! fast.
    fourier(size_t length, direction sign, size_t columns = 1);

    size_t size() const { return d_input.size(); }
    //! Zero at first, and left as it is by run().
    std::span<sample> input() { return d_input; }

    //! Transforms input(). The result is valid until the next call.
    std::span<sample> run();

    //! Transforms `from`, padded with zeros.
    std::span<sample> run(std::span<const sample> from);

private:
    void prepare_convolution(direction sign);

    aligned_samples d_input;
    aligned_samples d_output;
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;

    // A length with a large prime factor, such as 31 x 37, goes three times as fast as Bluestein's
    // convolution with a chirp as it does in FFTW's general code.
    aligned_samples d_chirp;
    aligned_samples d_filter;
    std::unique_ptr<fourier> d_there;
    std::unique_ptr<fourier> d_back;
};

//! Writes the split vector exp(-2 pi i delay k / length): a delay's response at each subcarrier k.
void delay_response(double delay, size_t length, float* out);

} // namespace gr::ura::simd
