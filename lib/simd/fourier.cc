// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/fourier.h>

#include <fftw3.h>

#include <algorithm>
#include <mutex>

namespace gr::ura::simd {

fourier::fourier(size_t length, direction sign)
    : d_input(length),
      d_output(length),
      d_plan(nullptr, fftwf_destroy_plan)
{
    // The planner is shared with GNU Radio's own FFT blocks, so a lock of ours would not do.
    static std::once_flag once;
    std::call_once(once, fftwf_make_planner_thread_safe);
    // A measured plan would round differently from run to run.
    d_plan.reset(fftwf_plan_dft_1d(int(length), reinterpret_cast<fftwf_complex*>(d_input.data()),
                                   reinterpret_cast<fftwf_complex*>(d_output.data()), sign,
                                   FFTW_ESTIMATE));
}

std::span<sample> fourier::run()
{
    fftwf_execute(d_plan.get());
    return d_output;
}

std::span<sample> fourier::run(std::span<const sample> from)
{
    std::fill(std::ranges::copy(from, d_input.begin()).out, d_input.end(), 0);
    return run();
}

void rotate(std::span<const sample> in, sample first, double turns, sample* out)
{
    // Each block starts from an exact phase, so that rounding does not build up.
    constexpr size_t block = 64;
    std::array<sample, block> steps;
    const std::complex<double> step = std::polar(1.0, two_pi * turns);
    std::complex<double> stride = 1;
    for (sample& each : steps) {
        each = sample(stride);
        stride *= step;
    }
    std::complex<double> phase = first;
    for (size_t start = 0; start < in.size(); start += block, phase *= stride) {
        const sample at(phase);
        for (size_t n = 0; n < std::min(block, in.size() - start); n++) {
            out[start + n] = in[start + n] * (at * steps[n]);
        }
    }
}

} // namespace gr::ura::simd
