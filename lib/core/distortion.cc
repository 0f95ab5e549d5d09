// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace gr::ura {

namespace {

// A slot may hold this many times the typical share. Phase noise has few degrees of freedom in a
// slot, and exceeds it in one of a hundred.
constexpr float distortion_scatter = 5;
// A radio's noise differs from slot to slot, as a quantiser's does with its input. Differences of
// this share of a typical user, 40 dB down, are taken for that and not for other users.
constexpr float noise_wander = 1e-4F;
// The normal distribution's quartiles lie this many standard deviations from its mean.
constexpr float quartile_deviations = 0.674F;
// What users who were found leave behind, if they move, grows with their power. In a crowd the
// slots in which most was found hold no more than the others, to within this factor.
constexpr float most_crowd_slope = 1.5F;

struct typical_slot {
    float left;
    float found;
};

//! The typical slots of the third in which least was found, and of the third of the occupied slots
//! in which most was.
std::pair<typical_slot, typical_slot> extremes_of(std::span<const float> left,
                                                  std::span<const float> found)
{
    std::vector<size_t> order(left.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](size_t slot) { return found[slot]; });
    std::vector<float> values;
    const auto typical = [&](std::span<const size_t> slots) {
        const auto median = [&](std::span<const float> of) {
            values.clear();
            std::ranges::for_each(slots, [&](size_t slot) { values.push_back(of[slot]); });
            return quantile(values, 0.5);
        };
        return typical_slot{ median(left), median(found) };
    };
    const auto occupied = size_t(std::ranges::count_if(found, [](float each) { return each > 0; }));
    return { typical(std::span(order).first((order.size() + 2) / 3)),
             typical(std::span(order).last((occupied + 2) / 3)) };
}

void discount_own_distortion(std::span<float> left, std::span<const float> found, float dimensions)
{
    const auto [low, high] = extremes_of(left, found);
    // Where all slots hold much the same, as in a frame of a few slots, the noise cannot be told
    // from the distortion, and all that is left may be either.
    const bool is_told_apart = high.found > 1.25F * low.found;
    const float rise = high.left - low.left;
    if (high.found == 0 || (is_told_apart && rise < low.left / std::sqrt(dimensions))) {
        return;
    }
    const float share = is_told_apart ? rise / (high.found - low.found) : high.left / high.found;
    if (share > most_distortion) {
        return; // So much is users who are not found yet.
    }
    const float noise = std::max(low.left - share * low.found, low.left / distortion_scatter);
    const float allowance = std::min(distortion_scatter * share, 2 * most_distortion);
    for (size_t slot = 0; slot < left.size(); slot++) {
        left[slot] = std::max(noise, left[slot] - allowance * found[slot]);
    }
}

void discount_wander(std::span<float> left, std::span<const float> found)
{
    std::vector<float> values;
    std::ranges::copy_if(found, std::back_inserter(values), [](float each) { return each > 0; });
    const float allowance = noise_wander * quantile(values, 0.5);
    values.assign(left.begin(), left.end());
    const float usual = quantile(values, 0.5);
    for (float& each : left) {
        each = std::clamp(usual, each - allowance, each + allowance);
    }
}

} // namespace

void discount_distortion(std::span<float> left, std::span<const float> found, float dimensions)
{
    discount_own_distortion(left, found, dimensions);
    discount_wander(left, found);
}

leftover judge_leftover(std::span<const float> left,
                        std::span<const float> found,
                        float dimensions,
                        float crowd_load)
{
    std::vector<float> unexplained(left.begin(), left.end());
    discount_distortion(unexplained, found, dimensions);
    // A few users may be far worse than the typical one, as multipath makes them.
    std::vector<float> sorted = unexplained;
    const float quiet = quantile(sorted, 0.25);
    for (size_t slot = 0; slot < left.size(); slot++) {
        unexplained[slot] = std::max(std::min(quiet, unexplained[slot]),
                                     unexplained[slot] - most_distortion * found[slot]);
    }
    if (!spread_of(unexplained, dimensions).exceeds_noise) {
        return leftover::noise;
    }
    const auto [low, high] = extremes_of(left, found);
    // A slot's users are a Poisson number, so the more they are, the less the slots' energies
    // differ. Rayleigh fading doubles that variance.
    const float spread = quartile_deviations * std::sqrt(2 / crowd_load);
    const bool is_dense = (1 - spread) * quantile(sorted, 0.75) < (1 + spread) * quiet;
    return is_dense && high.left < most_crowd_slope * low.left ? leftover::crowd : leftover::signal;
}

bool is_overloaded(std::span<const float> left, std::span<const float> found, float dimensions)
{
    return judge_leftover(left, found, dimensions, 1) != leftover::noise;
}

} // namespace gr::ura
