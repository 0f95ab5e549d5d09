// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/basis.h>
#include <gnuradio/ura/simd/fourier.h>

#include <algorithm>

namespace gr::ura::simd {

void split_padded(std::span<const sample> samples, float* out)
{
    const size_t n = padded(samples.size());
    for (size_t i = 0; i < samples.size(); i++) {
        out[i] = samples[i].real();
        out[n + i] = samples[i].imag();
    }
    std::fill(out + samples.size(), out + n, 0);
    std::fill(out + n + samples.size(), out + 2 * n, 0);
}

float* basis::append(std::span<const sample> samples)
{
    const size_t start = d_vectors.size();
    d_vectors.resize(start + 2 * padded(d_length));
    split_padded(samples, &d_vectors[start]);
    return &d_vectors[start];
}

void basis::add_tone(int cycles)
{
    std::vector<sample> samples(d_length, 1);
    rotate(samples, 1, cycles / double(d_length), samples.data());
    append(samples);
}

void basis::add_polynomials(int first_degree, int count)
{
    const size_t n = padded(d_length);
    std::vector<sample> samples(d_length);
    for (int degree = first_degree; degree < first_degree + count && size() < d_length; degree++) {
        // Legendre's are nearly orthogonal to begin with, which keeps single precision enough.
        for (size_t i = 0; i < d_length; i++) {
            samples[i] = float(std::legendre(degree, double(2 * i + 1) / double(d_length) - 1));
        }
        float* added = append(samples);
        for (size_t step = 0; step < 2 * (size() - 1); step++) {
            const float* other = (*this)[step % (size() - 1)];
            add_scaled(-correlate(other, added, n) / float(d_length), other, added, n);
        }
        const float scale = std::sqrt(float(d_length) / energy(added, n));
        std::for_each(added, added + 2 * n, [=](float& each) { each *= scale; });
    }
}

} // namespace gr::ura::simd
