// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_estimator.h"
#include <gnuradio/ura/core/statistics.h>

#include <numeric>

namespace gr::ura::prach {

namespace {

// In nats. Noise makes an answer seem that much likelier than the true one with a chance of about
// exp(-price), so these keep wrong indices well under the 1% that TS 38.104 allows.
constexpr double offset_price = 9;
constexpr double outside_zone_price = 8;
// In steps of the sequence. A cyclic shift's zone begins this early, and a preamble this far
// outside it is still named: over half a prefix.
constexpr double zone_lead = 1.5;
constexpr double farthest_outside = 60;

// In subcarriers: the first search of the fraction, and then those of the parabolas.
constexpr std::array<double, 4> fractions{ 0, 0.25, -0.25, 0.5 };
constexpr std::array<double, 2> fraction_steps{ 0.15, 0.04 };

// The gain at an edge is the mean of this many subcarriers within it, over which a path 5 us from
// the strongest turns by a quarter of a cycle.
constexpr int edge_subcarriers = 40;
// What that mean misses of the gain counts as noise of this share.
constexpr float edge_error_share = 0.05F;

} // namespace

double estimator::price_of_offset(double frequency) const
{
    // The small slope breaks ties towards the smaller offset.
    return (d_middle_is_known ? offset_price * std::min(1.0, frequency * frequency) : 0) +
           0.1 * std::abs(frequency);
}

correlator::peak estimator::tune(int root, int64_t window)
{
    const auto merit = [&](const correlator::peak& each) {
        return float(-sequence_length * d_antennas * std::log1p(-std::min(each.share, 0.9999F)) -
                     price_of_offset(std::remainder(each.frequency, 1)));
    };
    correlator::peak best{ root, 0, -1, 0 };
    for (const double fraction : fractions) {
        d_correlator.open(window, fraction);
        const correlator::peak found = d_correlator.polish(d_correlator.strongest(root));
        best = best.share < 0 || merit(found) > merit(best) ? found : best;
    }
    const auto at = [&](double frequency) {
        d_correlator.open(window, frequency);
        return d_correlator.polish(best);
    };
    for (const double step : fraction_steps) {
        // Shares are near a parabola, but their logarithms are not for a strong preamble.
        const auto level = [&](const correlator::peak& each) {
            return each.share - float(price_of_offset(std::remainder(each.frequency, 1))) *
                                    (1 - best.share) / float(sequence_length * d_antennas);
        };
        const std::array levels{ level(at(best.frequency - step)), level(best),
                                 level(at(best.frequency + step)) };
        best = at(best.frequency + step * (peak_position(levels) - 1));
    }
    return best;
}

std::vector<float> estimator::band_edge_likelihoods(const correlator::peak& tuned)
{
    // At each edge, these subcarriers are in the band under some offsets and not under others.
    constexpr int doubtful = 2 * max_carrier_offset;
    std::vector<sample> matched = d_correlator.matched_subcarriers(tuned);
    std::vector<float> likelihoods(doubtful + 1);
    for (size_t first = 0; first < matched.size(); first += correlator::wide_length) {
        const auto band = std::span(matched).subspan(first, correlator::wide_length);
        // The lower edge, and then the upper one from outside in.
        for (int edge = 0; edge < 2; edge++) {
            const auto inner = band.subspan(doubtful, edge_subcarriers);
            const sample gain = std::reduce(inner.begin(), inner.end()) / float(edge_subcarriers);
            float inner_noise = 0;
            for (const sample each : inner) {
                inner_noise += std::norm(each - gain) / edge_subcarriers;
            }
            // Traffic beside the band leaks into the outer subcarriers more.
            float outer_noise = 0;
            for (const sample each : band.first(doubtful)) {
                outer_noise += std::min(std::norm(each), std::norm(each - gain)) / doubtful;
            }
            const float noise =
                std::max(inner_noise, outer_noise) + edge_error_share * std::norm(gain) + 1e-20F;
            float sum = 0;
            for (int k = doubtful - 1; k >= 0; k--) {
                sum += (std::norm(band[k]) - std::norm(band[k] - gain)) / noise;
                likelihoods[k] += sum;
            }
            std::ranges::reverse(band);
            std::ranges::reverse(likelihoods);
        }
    }
    return likelihoods;
}

double estimator::price_of_delay(double steps) const
{
    const int zone = d_cell && d_cell->n_cs() > 0 ? d_cell->n_cs() : sequence_length;
    const double outside = std::max(-zone_lead - steps, steps - (zone - zone_lead));
    return outside < 0 ? 0 : outside < farthest_outside ? outside_zone_price : INFINITY;
}

estimator::estimate
estimator::resolve(const correlator::peak& tuned, int64_t window, std::optional<double> subframe)
{
    const std::vector<float> edges = band_edge_likelihoods(tuned);
    const correlator::start_likelihoods starts =
        d_correlator.locate(tuned, window - baseband::prefix, 1);
    const int delay_step = delay_of_one_subcarrier(tuned.root);
    std::vector<std::pair<int, int>> shifts;
    for (int index = 0; d_cell && index < preambles_per_cell; index++) {
        if (const auto [root, shift] = d_cell->sequence(index); root == tuned.root) {
            shifts.emplace_back(index, shift);
        }
    }

    estimate unnamed{ tuned, double(starts.best()) };
    estimate named = unnamed;
    double unnamed_merit = -INFINITY;
    double named_merit = -INFINITY;
    for (int whole = -max_carrier_offset; whole <= max_carrier_offset; whole++) {
        correlator::peak peak = tuned;
        peak.frequency += whole;
        peak.phase -= whole * delay_step % sequence_length * chip;
        const double merit = edges[whole + max_carrier_offset] - price_of_offset(peak.frequency);
        if (merit > unnamed_merit) {
            unnamed_merit = merit;
            unnamed.peak = peak;
        }
        for (const auto& [index, shift] : shifts) {
            // A cyclic shift makes the root's period begin that much before the body does.
            const double from_first =
                peak.phase + shift * chip - baseband::prefix - double(starts.first);
            const double earliest =
                from_first - baseband::body * std::floor(from_first / baseband::body);
            for (const double position : { earliest, earliest + baseband::body }) {
                const double start = double(starts.first) + position;
                const double total = merit + starts.values[std::lround(position)] -
                                     (subframe ? price_of_delay((start - *subframe) / chip) : 0);
                if (total > named_merit) {
                    named_merit = total;
                    named = { peak, start, index };
                }
            }
        }
    }
    estimate& best = named.index ? named : unnamed;
    d_correlator.open(window, best.peak.frequency);
    best.peak = d_correlator.polish(best.peak);
    return best;
}

} // namespace gr::ura::prach
