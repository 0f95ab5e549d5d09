// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/change_points.h>

#include <algorithm>
#include <deque>

namespace gr::ura {

std::vector<segment> find_segments(std::span<const sample> values,
                                   std::span<const float> weights,
                                   double penalty,
                                   size_t shortest)
{
    // This bounds the work on junk. A real gain steps only a few times in a period.
    constexpr size_t most_segments = 1024;
    std::vector<std::complex<double>> sums(values.size() + 1);
    std::vector<double> totals(values.size() + 1);
    for (size_t i = 0; i < values.size(); i++) {
        sums[i + 1] = sums[i] + double(weights[i]) * std::complex<double>(values[i]);
        totals[i + 1] = totals[i] + weights[i];
    }
    const auto weight = [&](size_t first, size_t end) { return totals[end] - totals[first]; };
    const auto mean = [&](size_t first, size_t end) {
        return weight(first, end) > 0 ? (sums[end] - sums[first]) / weight(first, end) : 0;
    };

    std::vector<segment> done;
    // Runs are taken in the order of their making, so that a limit on their number acts evenly.
    std::deque<std::pair<size_t, size_t>> open{ { 0, values.size() } };
    for (; !open.empty(); open.pop_front()) {
        const auto [first, end] = open.front();
        double best = penalty;
        size_t split = first;
        for (size_t at = first + shortest; at + shortest <= end; at++) {
            const double gain = std::norm(mean(first, at) - mean(at, end)) * weight(first, at) *
                                weight(at, end) / weight(first, end);
            if (gain > best) {
                best = gain;
                split = at;
            }
        }
        if (split > first && done.size() + open.size() < most_segments) {
            open.emplace_back(first, split);
            open.emplace_back(split, end);
        } else {
            done.push_back({ first, end, sample(mean(first, end)) });
        }
    }
    std::ranges::sort(done, {}, &segment::first);
    return done;
}

} // namespace gr::ura
