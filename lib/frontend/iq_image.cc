// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/frontend/iq_image.h>
#include <gnuradio/ura/simd/interleaved.h>
#include <gnuradio/ura/simd/split.h>

#include <Eigen/Core>

#include <algorithm>

namespace gr::ura {

namespace {

// An image is removed if its power is this many times the variance of its estimate. With no image
// that happens in one period of 100,000.
constexpr float least_image_evidence = 11.5F;
// From -6 dB on it is no imbalance but a dead I or Q channel, which this cannot mend.
constexpr float largest_image = 0.5F;
// Each block of this length counts the same whatever its power, so that no one user dominates.
constexpr size_t circularity_block = 64;
// With fewer blocks their scatter does not tell the variance.
constexpr int fewest_circularity_blocks = 64;

//! The sums of the squares and of the powers of one block.
std::pair<sample, float> moments_of(const sample* block)
{
    return { Eigen::Array<sample, circularity_block, 1>::Map(block).square().sum(),
             simd::energy(reinterpret_cast<const float*>(block), circularity_block) };
}

//! An image of ratio r gives the circularity coefficient 2 r / (1 + |r|^2).
sample ratio_of(sample coefficient)
{
    return coefficient / (1 + std::sqrt(std::max(0.0F, 1 - std::norm(coefficient))));
}

} // namespace

bool image_estimate::is_clear() const
{
    return std::norm(ratio) > least_image_evidence * variance && std::abs(ratio) < largest_image;
}

image_estimate image_from_circularity(std::span<const sample> samples)
{
    sample sum = 0;
    float squares = 0;
    int count = 0;
    for (size_t at = 0; at + circularity_block <= samples.size(); at += circularity_block) {
        const auto [pseudo_variance, variance] = moments_of(&samples[at]);
        if (variance > 0) {
            sum += pseudo_variance / variance;
            squares += std::norm(pseudo_variance / variance);
            count++;
        }
    }
    if (count < fewest_circularity_blocks) {
        return { 0, INFINITY };
    }
    const sample coefficient = sum / float(count);
    const float scatter = squares / float(count) - std::norm(coefficient);
    return { ratio_of(coefficient), scatter / float(4 * count) };
}

image_estimate image_from_offset_circularity(std::span<const sample> samples, double frequency)
{
    if (samples.size() < fewest_circularity_blocks * circularity_block) {
        return { 0, INFINITY };
    }
    // Blocks count by their power, since those that hold only noise have no such image.
    std::vector<sample> steady(samples.size());
    simd::rotate(samples, 1, -frequency / 2, steady.data());
    std::complex<double> sum = 0;
    double squares = 0;
    double energy = 1e-30;
    for (size_t at = 0; at + circularity_block <= steady.size(); at += circularity_block) {
        const auto [pseudo_variance, variance] = moments_of(&steady[at]);
        sum += pseudo_variance;
        squares += std::norm(std::complex<double>(pseudo_variance));
        energy += variance;
    }
    return { ratio_of(sample(sum / energy)), float(squares / (4 * energy * energy)) };
}

} // namespace gr::ura
