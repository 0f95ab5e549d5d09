// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/shift_window.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <map>

namespace gr::ura {

namespace {

// The product of shifts and length, which bounds a detector's time and memory.
constexpr int64_t most_work = 1 << 24;
// The energy, in units of noise, of a user who is only just detected. Weights are best there.
constexpr double marginal_energy = 25;
// The longest delay is expected to hold this share of the power of the shortest.
constexpr double last_share = 0.1;

//! The power that whole shift `at` gets from paths between `low` and `high` that decay by `decay`.
double expected_power(int at, double low, double high, double decay)
{
    // Points of the midpoint rule. A window of a few dozen shifts has ten or more in each lobe.
    constexpr int steps = 512;
    double power = 0;
    double total = 0;
    for (int step = 0; step < steps; step++) {
        const double along = (step + 0.5) / steps;
        const double angle = std::numbers::pi * (low + along * (high - low) - at);
        const double density = std::pow(decay, along);
        power += density * (angle == 0 ? 1 : std::pow(std::sin(angle) / angle, 2));
        total += density;
    }
    return power / total;
}

} // namespace

shift_window::shift_window(const zc_preambles& code, const decoder_options& options, bool weighted)
    : d_length(code.slot_length()),
      d_thresholds(d_length, INFINITY)
{
    const auto [rows, columns] = code.grid();
    const double max_doppler = options.number("max_doppler").value_or(1);
    require(options.max_delay >= 0 && options.max_delay <= rows - 1,
            "max_delay must lie within the delay period: from 0 to ", rows - 1, " samples, not ",
            options.max_delay);
    require(max_doppler >= 0 && max_doppler <= (columns - 1) / 2.0,
            "max_doppler, either way, must lie within the Doppler period: from 0 to ",
            (columns - 1) / 2, " bins, not ", max_doppler);
    d_last_delay = int(std::ceil(options.max_delay));
    d_last_doppler = int(std::ceil(max_doppler));
    const int64_t count = int64_t(d_last_delay + 1) * (2 * d_last_doppler + 1);
    require(count * d_length <= most_work, "the search window has ", count,
            " shifts; at this length the limit is ", most_work / d_length);

    std::vector<double> doppler_powers;
    for (int doppler = -d_last_doppler; doppler <= d_last_doppler; doppler++) {
        doppler_powers.push_back(expected_power(doppler, -max_doppler, max_doppler, 1));
    }
    for (int delay = 0; delay <= d_last_delay; delay++) {
        const double delay_power = expected_power(delay, 0, options.max_delay, last_share);
        for (int doppler = -d_last_doppler; doppler <= d_last_doppler; doppler++) {
            const double snr =
                marginal_energy * delay_power * doppler_powers[doppler + d_last_doppler];
            d_shifts.push_back({ delay, doppler, weighted ? float(snr / (1 + snr)) : 1 });
        }
    }

    const double chance = false_alarm_of(options) / double(code.roots().size());
    const auto threshold_of = [&](int root) {
        return float(weighted_gamma_threshold(merged_weights(root), options.antennas, chance));
    };
    std::optional<float> usual;
    for (const int root : code.roots()) {
        if (is_ambiguous(root)) {
            d_thresholds[root] = threshold_of(root);
        } else {
            usual = usual ? usual : threshold_of(root);
            d_thresholds[root] = *usual;
        }
    }
}

bool shift_window::is_ambiguous(int root) const
{
    for (int64_t delay = 1; delay <= d_last_delay; delay++) {
        const int64_t cycles = root * delay % d_length;
        if (std::min(cycles, d_length - cycles) <= int64_t(2) * d_last_doppler) {
            return true;
        }
    }
    return false;
}

std::vector<double> shift_window::merged_weights(int root) const
{
    std::map<int64_t, double> by_tone;
    for (const shift& each : d_shifts) {
        by_tone[(int64_t(root) * each.delay + each.doppler + d_length) % d_length] += each.weight;
    }
    std::vector<double> weights;
    for (const auto& [tone, weight] : by_tone) {
        weights.push_back(weight);
    }
    return weights;
}

} // namespace gr::ura
