// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/numerics/basis.h>
#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/simd/matrices.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>
#include <numeric>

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
    if (const auto opposite = d_tones.find(-cycles); opposite != d_tones.end()) {
        const vector_rows rows = d_layout[opposite->second];
        d_layout.push_back({ rows.real, rows.imaginary, -rows.sign, d_work.size() });
    } else {
        add_rows_of_last();
    }
    d_tones[cycles] = size() - 1;
}

void basis::add_rows_of_last()
{
    const size_t n = padded(d_length);
    const float* last = (*this)[size() - 1];
    // An imaginary part 100 dB down is rounding.
    const bool is_real =
        std::transform_reduce(last + n, last + 2 * n, last + n, 0.0F) < 1e-10F * float(d_length);
    const size_t first = d_work.size();
    d_rows.insert(d_rows.end(), last, last + (is_real ? n : 2 * n));
    d_work.resize(d_rows.size() / n);
    d_layout.push_back({ first, d_work.size() - 1, is_real ? 0.0F : 1.0F, d_work.size() });
}

void basis::correlate_all(const float* z, std::span<sample> sums) const
{
    correlate_real_rows(d_rows.data(), d_layout[sums.size() - 1].end, z, padded(d_length),
                        d_work.data());
    for (size_t index = 0; index < sums.size(); index++) {
        const vector_rows& rows = d_layout[index];
        sums[index] = d_work[rows.real] - sample(0, rows.sign) * d_work[rows.imaginary];
    }
}

void basis::combine(std::span<const sample> weights, float* out) const
{
    const auto by_row = std::span(d_work).first(d_layout[weights.size() - 1].end);
    std::ranges::fill(by_row, 0);
    for (size_t index = 0; index < weights.size(); index++) {
        const vector_rows& rows = d_layout[index];
        by_row[rows.real] += weights[index];
        by_row[rows.imaginary] += sample(0, rows.sign) * weights[index];
    }
    combine_real_rows(d_rows.data(), by_row, padded(d_length), out);
}

void basis::add_polynomials(int first_degree, int count)
{
    const size_t n = padded(d_length);
    std::vector<sample> samples(d_length);
    for (int degree = first_degree; degree < first_degree + count && size() < d_length; degree++) {
        // Legendre's are nearly orthogonal to begin with, which keeps single precision enough.
        for (size_t i = 0; i < d_length; i++) {
            const double x = double(2 * i + 1) / double(d_length) - 1;
            samples[i] = float(boost::math::legendre_p(degree, x));
        }
        float* added = append(samples);
        for (size_t step = 0; step < 2 * (size() - 1); step++) {
            const float* other = (*this)[step % (size() - 1)];
            add_scaled(-correlate(other, added, n) / float(d_length), other, added, n);
        }
        const float scale = std::sqrt(float(d_length) / energy(added, n));
        std::for_each(added, added + 2 * n, [=](float& each) { each *= scale; });
        add_rows_of_last();
    }
}

} // namespace gr::ura::simd
