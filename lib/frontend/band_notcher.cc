// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/frontend/band_notcher.h>

#include <Eigen/Core>

namespace gr::ura {

namespace {

// Bins are judged in groups of this many, whose noise then scatters by a third.
constexpr int notch_group = 8;
// The spectrum's level is this quantile, which a neighbour over half of the band does not reach.
constexpr double notch_level_rank = 0.4;
// Both are multiples of that level. Nothing is notched unless some group exceeds the first, which
// noise does not reach. Groups above the second are then weighed down.
constexpr float least_notched_peak = 8;
constexpr float notch_knee = 2.5F;
// Shorter than the samples around a symbol that a search reads.
constexpr size_t notch_taper = 24;

Eigen::ArrayXf group_powers(std::span<const float> powers)
{
    return Eigen::Array<float, notch_group, Eigen::Dynamic>::Map(
               powers.data(), notch_group, Eigen::Index(powers.size() / notch_group))
        .colwise()
        .sum();
}

} // namespace

void taper_ends(std::span<sample> samples, size_t length)
{
    for (size_t n = 0; n < std::min(length, samples.size() / 2); n++) {
        const auto weight =
            float(std::norm(std::sin(two_pi / 4 * (double(n) + 0.5) / double(length))));
        samples[n] *= weight;
        samples[samples.size() - 1 - n] *= weight;
    }
}

band_notcher::band_notcher(size_t longest)
    : d_forward(simd::fast_length(std::max<size_t>(longest, 256)), simd::fourier::forward),
      d_inverse(d_forward.size(), simd::fourier::inverse),
      d_powers(d_forward.size())
{
}

bool band_notcher::is_uneven(std::span<const float> powers)
{
    // In noise, one group in sixty has under 0.4 of the mean. A signal's guard bands add a fifth.
    const Eigen::ArrayXf groups = group_powers(powers);
    return 3 * (groups < 0.4F * groups.mean()).count() > groups.size();
}

bool band_notcher::notch(std::span<sample> samples)
{
    const auto input = d_forward.input();
    std::fill(simd::copy(samples, input.data()), input.data() + input.size(), 0);
    taper_ends(input.first(samples.size()), notch_taper);
    const auto spectrum = d_forward.run();
    std::ranges::fill(d_powers, 0);
    simd::add_powers(spectrum, 1, d_powers.data());
    if (!is_uneven(d_powers)) {
        return false;
    }
    const Eigen::ArrayXf groups = group_powers(d_powers);
    std::vector<float> sorted(groups.begin(), groups.end());
    const float level = quantile(sorted, notch_level_rank);
    if (!(level > 0 && groups.maxCoeff() > least_notched_peak * level)) {
        return false;
    }
    // A matched filter weighs each frequency by the reciprocal of its noise and interference.
    for (size_t bin = 0; bin < spectrum.size(); bin++) {
        const float power = std::max(groups[long(bin / notch_group)], notch_knee * level);
        d_inverse.input()[bin] =
            spectrum[bin] * (notch_knee * level / power / float(spectrum.size()));
    }
    simd::copy(d_inverse.run().first(samples.size()), samples.data());
    return true;
}

} // namespace gr::ura
