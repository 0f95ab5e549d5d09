// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/least_squares.h>

#include <algorithm>

namespace gr::ura {

namespace {
// A word is refused if less than this share of its energy lies outside the span of the others,
// since its gain would be mostly rounding error.
constexpr float least_new_share = 1e-4F;
} // namespace

least_squares::least_squares(size_t length, size_t capacity, size_t antennas)
    : d_length(length),
      d_antennas(antennas),
      d_capacity(capacity),
      d_residual(2 * length * antennas),
      d_basis(2 * length * capacity),
      d_triangle(capacity * capacity),
      d_projections(capacity * antennas),
      d_gains(capacity),
      d_losses(capacity)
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
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        sample& projection = d_projections[antenna * d_capacity + d_size];
        projection = simd::correlate(fresh, &d_residual[2 * d_length * antenna], d_length);
        simd::add_scaled(-projection, fresh, &d_residual[2 * d_length * antenna], d_length);
    }
    d_size++;
    return true;
}

void least_squares::drop_last()
{
    d_size--;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        simd::add_scaled(d_projections[antenna * d_capacity + d_size],
                         &d_basis[2 * d_length * d_size], &d_residual[2 * d_length * antenna],
                         d_length);
    }
}

std::span<const sample> least_squares::own_direction(size_t word)
{
    // It is the conjugate of the word's row of the inverse of R, by forward substitution.
    std::fill_n(d_gains.begin(), word, 0);
    float energy = 0;
    for (size_t j = word; j < d_size; j++) {
        const sample* column = &d_triangle[d_capacity * j];
        sample sum = j == word ? 1 : 0;
        for (size_t i = word; i < j; i++) {
            sum -= d_gains[i] * std::conj(column[i]);
        }
        d_gains[j] = sum / column[j].real();
        energy += std::norm(d_gains[j]);
    }
    std::for_each_n(d_gains.begin(), d_size,
                    [scale = 1 / std::sqrt(energy)](sample& each) { each *= scale; });
    return std::span(d_gains).first(d_size);
}

sample least_squares::part_along(std::span<const sample> direction, size_t antenna) const
{
    sample sum = 0;
    for (size_t j = 0; j < d_size; j++) {
        sum += std::conj(direction[j]) * d_projections[antenna * d_capacity + j];
    }
    return sum;
}

std::span<const float> least_squares::losses()
{
    for (size_t word = 0; word < d_size; word++) {
        const auto direction = own_direction(word);
        d_losses[word] = 0;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            d_losses[word] += std::norm(part_along(direction, antenna));
        }
    }
    return std::span(d_losses).first(d_size);
}

void least_squares::put_back(size_t word, float* residual)
{
    const auto direction = own_direction(word);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const sample part = part_along(direction, antenna);
        for (size_t j = word; j < d_size; j++) {
            simd::add_scaled(part * direction[j], &d_basis[2 * d_length * j],
                             residual + 2 * d_length * antenna, d_length);
        }
    }
}

std::span<const sample> least_squares::gains(size_t antenna)
{
    std::copy_n(&d_projections[antenna * d_capacity], d_size, d_gains.begin());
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
