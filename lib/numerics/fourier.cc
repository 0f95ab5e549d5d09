// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/numerics/fourier.h>

#include <fftw3.h>

#include <algorithm>
#include <array>
#include <bit>
#include <mutex>

namespace gr::ura::simd {

namespace {

bool has_large_factor(size_t length)
{
    for (const size_t prime : { 2, 3, 5, 7, 11, 13 }) {
        while (length % prime == 0) {
            length /= prime;
        }
    }
    return length > 1;
}

} // namespace

size_t fast_length(size_t length)
{
    return std::min({ std::bit_ceil(length), 3 * std::bit_ceil((length + 2) / 3),
                      5 * std::bit_ceil((length + 4) / 5) });
}

fourier::fourier(size_t length, direction sign, size_t columns)
    : d_input(length * columns),
      d_output(d_input.size()),
      d_plan(nullptr, fftwf_destroy_plan)
{
    if (has_large_factor(length)) {
        prepare_convolution(sign);
        return;
    }
    // The planner is shared with GNU Radio's own FFT blocks, so a lock of ours would not do.
    static std::once_flag once;
    std::call_once(once, fftwf_make_planner_thread_safe);
    // A measured plan would round differently from run to run.
    const auto points = int(length);
    const auto stride = int(columns);
    d_plan.reset(fftwf_plan_many_dft(1, &points, stride,
                                     reinterpret_cast<fftwf_complex*>(d_input.data()), nullptr,
                                     stride, 1, reinterpret_cast<fftwf_complex*>(d_output.data()),
                                     nullptr, stride, 1, sign, FFTW_ESTIMATE));
}

void fourier::prepare_convolution(direction sign)
{
    const size_t longer = fast_length(2 * size() - 1);
    d_there = std::make_unique<fourier>(longer, forward);
    d_back = std::make_unique<fourier>(longer, inverse);
    aligned_samples response(longer);
    for (size_t n = 0; n < size(); n++) {
        d_chirp.push_back(phasor(int(sign) * double(n * n % (2 * size())) / double(2 * size())));
        response[n] = response[(longer - n) % longer] = std::conj(d_chirp[n]) / float(longer);
    }
    const auto spectrum = d_there->run(response);
    d_filter.assign(spectrum.begin(), spectrum.end());
    std::ranges::fill(d_there->input(), 0);
}

std::span<sample> fourier::run()
{
    if (d_plan) {
        fftwf_execute(d_plan.get());
    } else {
        multiply(d_input, d_chirp.data(), d_there->input().data());
        multiply(d_there->run(), d_filter.data(), d_back->input().data());
        multiply(d_chirp, d_back->run().data(), d_output.data());
    }
    return d_output;
}

std::span<sample> fourier::run(std::span<const sample> from)
{
    std::fill(copy(from, d_input.data()), d_input.data() + size(), 0);
    return run();
}

void delay_response(double delay, size_t length, float* out)
{
    // Each block is the first one times its own phase, so that the inner loop vectorises.
    constexpr size_t block = 16;
    const std::complex<double> step = std::polar(1.0, -two_pi * delay / double(length));
    std::array<double, block> real;
    std::array<double, block> imaginary;
    std::complex<double> stride = 1;
    for (size_t k = 0; k < block; k++, stride *= step) {
        real[k] = stride.real();
        imaginary[k] = stride.imag();
    }
    std::complex<double> at = 1;
    for (size_t first = 0; first < length; first += block, at *= stride) {
        for (size_t k = 0; k < std::min(block, length - first); k++) {
            out[first + k] = float(at.real() * real[k] - at.imag() * imaginary[k]);
            out[length + first + k] = float(at.real() * imaginary[k] + at.imag() * real[k]);
        }
    }
}

} // namespace gr::ura::simd
