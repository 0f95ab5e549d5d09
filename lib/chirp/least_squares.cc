// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/least_squares.h>

#include <algorithm>

namespace gr::ura {

namespace {
// A word with less of its energy outside the span would get a gain made of rounding errors.
constexpr float least_new_share = 1e-4F;
} // namespace

least_squares::least_squares(size_t length, size_t capacity)
    : d_length(length),
      d_capacity(capacity),
      d_residual(2 * length),
      d_basis(2 * length * capacity),
      d_triangle(capacity * capacity),
      d_projections(capacity),
      d_gains(capacity)
{
}

void least_squares::reset(const float* target)
{
    std::copy_n(target, d_residual.size(), d_residual.begin());
    d_size = 0;
}

bool least_squares::add(const float* word)
{
    if (d_size == d_capacity) {
        return false;
    }
    float* fresh = &d_basis[2 * d_length * d_size];
    sample* column = &d_triangle[d_capacity * d_size];
    std::copy_n(word, 2 * d_length, fresh);
    for (size_t i = 0; i < d_size; i++) {
        const float* earlier = &d_basis[2 * d_length * i];
        column[i] = simd::correlate(earlier, fresh, d_length);
        simd::add_scaled(-column[i], earlier, fresh, d_length);
    }
    const float energy = simd::energy(fresh, d_length);
    if (!(energy > least_new_share * simd::energy(word, d_length))) {
        return false;
    }
    column[d_size] = std::sqrt(energy);
    const float scale = 1 / std::sqrt(energy);
    std::for_each_n(fresh, 2 * d_length, [=](float& value) { value *= scale; });
    d_projections[d_size] = simd::correlate(fresh, d_residual.data(), d_length);
    simd::add_scaled(-d_projections[d_size], fresh, d_residual.data(), d_length);
    d_size++;
    return true;
}

std::span<const sample> least_squares::gains()
{
    std::copy_n(d_projections.begin(), d_size, d_gains.begin());
    for (size_t j = d_size; j-- > 0;) {
        const sample* column = &d_triangle[d_capacity * j];
        d_gains[j] /= column[j].real();
        for (size_t i = 0; i < j; i++) {
            d_gains[i] -= column[i] * d_gains[j];
        }
    }
    return std::span(d_gains).first(d_size);
}

} // namespace gr::ura
