// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/frontend/impulse_blanker.h>
#include <gnuradio/ura/simd/interleaved.h>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace gr::ura {

namespace {

// Levels are measured on blocks of this many samples.
constexpr int level_block = 16;
// In blocks. A wider filter would take in longer impulses, but rate a Gaussian signal too low.
constexpr int widest_level_filter = 7;
// Over the level, which is about 0.8 of a Gaussian signal's power. Such a signal exceeds it in one
// sample of a million.
constexpr float least_impulse = 18;
// Next to such a sample, one that is this far over the level is more likely the impulse's tail
// than the signal's own.
constexpr float least_tail = 5;
constexpr size_t tail_reach = 3;

// The guard band is seen through a Hann window of this length. Its main lobe is 0.125 of the
// sample rate wide, and the signal's band leaks into it at -45 dB.
constexpr int guard_window = 32;
// A white impulse shows all of its energy in that window, and one that has passed a sharp filter
// still shows 0.005.
constexpr float least_guard_energy = 5e-4F;
// A peak of the signal's own can show up to these shares: behind a saturating amplifier, and near
// a symbol's edge. Such runs are blanked only where impulses are common.
constexpr float most_distortion_energy = 0.01F;
constexpr float most_edge_energy = 0.7F;
// Over the guard band's median power. Noise exceeds the first once in 250, and the second once in
// 16 million. The first is enough where a quarter of the peaks pass it, and at least four.
constexpr float likely_guard_rise = 8;
constexpr float sure_guard_rise = 24;
constexpr size_t fewest_likely = 4;
// The median is judged from the lowest quarter of this many points, since impulses may hit the
// rest.
constexpr size_t guard_noise_points = 63;
constexpr float median_over_quartile = 2.41F;

// Rounding to a step of 1 gives this power in the window. A coarse converter gives only zeros
// beside a weak signal, so its noise cannot be measured there.
constexpr float rounding_power = guard_window * 3.0F / 8 / 6;

//! The power at one frequency in the samples around `middle`.
class guard_meter
{
public:
    guard_meter(std::span<const sample> samples, double frequency) : d_samples(samples)
    {
        for (int n = 0; n < guard_window; n++) {
            const double window = std::norm(std::sin(std::numbers::pi * n / guard_window));
            d_taps.at(n) = float(window) * phasor(-frequency * n);
        }
    }

    float power_at(size_t middle) const
    {
        const size_t first = std::min(middle - std::min<size_t>(middle, guard_window / 2),
                                      d_samples.size() - guard_window);
        return std::norm(
            std::transform_reduce(d_taps.begin(), d_taps.end(), &d_samples[first], sample()));
    }

private:
    std::span<const sample> d_samples;
    std::array<sample, guard_window> d_taps;
};

} // namespace

float converter_step(std::span<const sample> samples)
{
    // A few hundred changes of I are sure to hold the smallest, if it matters.
    const size_t stride = 1 + samples.size() / 500;
    float step = 0;
    for (size_t n = 1; n < samples.size(); n += stride) {
        const float change = std::abs(samples[n].real() - samples[n - 1].real());
        step = change > 0 && (step == 0 || change < step) ? change : step;
    }
    return step;
}

impulse_blanker::impulse_blanker(int shortest_signal)
    : d_width(std::min(shortest_signal / level_block - 1, widest_level_filter))
{
}

void impulse_blanker::measure_levels()
{
    // A morphological opening. It removes each rise that is shorter than the filter, and keeps the
    // edges of longer ones where they are.
    const long blocks = std::ssize(d_powers) / level_block;
    const long starts = blocks - d_width + 1;
    const Eigen::ArrayXf means =
        Eigen::Array<float, level_block, Eigen::Dynamic>::Map(d_powers.data(), level_block, blocks)
            .colwise()
            .mean();
    Eigen::ArrayXf lowest = means.head(starts);
    for (long shift = 1; shift < d_width; shift++) {
        lowest = lowest.min(means.segment(shift, starts));
    }
    // It reaches one block further each way, since a burst may fill only a part of its outer ones.
    Eigen::ArrayXf levels = Eigen::ArrayXf::Zero(blocks + 2);
    for (long shift = 0; shift < d_width + 2; shift++) {
        levels.segment(shift, starts) = levels.segment(shift, starts).max(lowest);
    }
    d_levels.assign(levels.begin() + 1, levels.end() - 1);
}

std::vector<impulse_blanker::run> impulse_blanker::find_runs() const
{
    std::vector<run> runs;
    for (size_t block = 0; block < d_levels.size(); block++) {
        const float threshold = least_impulse * d_levels[block];
        const size_t first = block * level_block;
        if (Eigen::Array<float, level_block, 1>::Map(&d_powers[first]).maxCoeff() <= threshold) {
            continue;
        }
        for (size_t n = first; n < first + level_block; n++) {
            if (d_powers[n] <= threshold) {
                continue;
            }
            if (runs.empty() || n > runs.back().end + tail_reach) {
                runs.push_back({ n - std::min(n, tail_reach), 0 });
            }
            runs.back().end = n + 1 + tail_reach;
        }
    }
    return runs;
}

void impulse_blanker::keep_broadband(std::vector<run>& runs,
                                     std::span<const sample> samples,
                                     const guard_band& band) const
{
    const guard_meter guard(samples, band.centre);
    std::array<float, guard_noise_points> powers{};
    for (size_t point = 0; point < powers.size(); point++) {
        powers.at(point) = guard.power_at(samples.size() * (2 * point + 1) / (2 * powers.size()));
    }
    const float noise = std::max({ median_over_quartile * quantile(powers, 0.25),
                                   rounding_power * std::norm(band.step), 1e-30F });
    for (run& each : runs) {
        // Windows that overlap by half cover the run, and one that is short lies in their middle.
        const size_t length = each.end - each.first;
        const size_t windows = 1 + length / (guard_window / 2);
        float shown = 0;
        for (size_t i = 0; i < windows; i++) {
            shown += guard.power_at(each.first + length * (2 * i + 1) / (2 * windows));
        }
        const float energy = std::reduce(&d_powers[each.first], d_powers.data() + each.end);
        if (shown > least_guard_energy * energy) {
            each.guard_rise = shown / float(windows) / noise;
            const bool is_at_edge = band.is_near_edge(each.first + tail_reach) ||
                                    band.is_near_edge(each.end - tail_reach);
            each.may_be_own =
                shown < (is_at_edge ? most_edge_energy : most_distortion_energy) * energy;
        }
    }
    const auto likely = size_t(std::ranges::count_if(runs, [](const run& each) {
        return each.guard_rise > likely_guard_rise && !each.may_be_own;
    }));
    const bool are_common = likely >= fewest_likely && 4 * likely >= runs.size();
    std::erase_if(runs, [&](const run& each) {
        return are_common ? each.guard_rise <= likely_guard_rise
                          : each.guard_rise <= sure_guard_rise || each.may_be_own;
    });
}

std::vector<impulse_blanker::hit> impulse_blanker::blank(std::span<sample> samples,
                                                         const std::optional<guard_band>& guard)
{
    if (d_width < 2 || std::ssize(samples) < long(d_width) * level_block) {
        return {};
    }
    d_powers.assign((samples.size() + level_block - 1) / level_block * level_block, 0);
    simd::add_powers(samples, 1, d_powers.data());
    measure_levels();
    std::vector<run> runs = find_runs();
    if (runs.empty()) {
        return {};
    }
    for (run& each : runs) {
        each.end = std::min(each.end, samples.size());
    }
    if (guard) {
        keep_broadband(runs, samples, *guard);
    }
    std::vector<hit> blanked;
    for (const run& each : runs) {
        for (size_t n = each.first; n < each.end; n++) {
            if (d_powers[n] > least_tail * d_levels[n / level_block]) {
                blanked.push_back({ n, std::exchange(samples[n], 0) });
            }
        }
    }
    return blanked;
}

} // namespace gr::ura
