// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/frontend/clip_detector.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// Values of I and Q that are judged together.
constexpr size_t clip_block = 4096;
// This many at the rail are 0.3%, which Gaussian signals reach when the distortion is at -36 dB.
constexpr int fewest_clipped = 12;
// The two rails of a 16-bit converter differ by less than this.
constexpr float rail_share = 0.9999F;
// Coarse steps gather a weak signal's peaks on one value. A tone's top step holds under two thirds
// of what the six below it do.
constexpr float near_steps = 6.5F;
// Each block keeps this share of the peak before it, so that a glitch is soon forgotten.
constexpr float peak_decay = 0.5F;

} // namespace

void clip_detector::push(std::span<const sample> samples)
{
    std::span values(reinterpret_cast<const float*>(samples.data()), 2 * samples.size());
    while (!values.empty()) {
        const size_t filled = d_sizes.size();
        const size_t count = std::min(values.size(), clip_block - filled);
        d_sizes.resize(filled + count);
        std::ranges::transform(values.first(count), &d_sizes[filled],
                               [](float each) { return std::abs(each); });
        values = values.subspan(count);
        if (d_sizes.size() == clip_block) {
            judge_block();
            d_sizes.clear();
        }
    }
}

void clip_detector::judge_block()
{
    const float rail = std::reduce(d_sizes.begin(), d_sizes.end(), 0.0F,
                                   [](float a, float b) { return std::max(a, b); });
    // A converter's rail cannot lie far under a value that it has just given.
    d_recent_peak = std::max(rail, peak_decay * d_recent_peak);
    if (rail < d_recent_peak) {
        return;
    }
    const auto above = [&](float share) {
        int count = 0;
        for (const float size : d_sizes) {
            count += int(size > share * rail);
        }
        return count;
    };
    const int at_rail = above(rail_share);
    if (at_rail < fewest_clipped) {
        return;
    }
    // A tone lingers near its peak, but more just under it than at it. Noise of a few steps of
    // the converter, and a constant, have nothing at all a little lower.
    float below = 0;
    for (const float size : d_sizes) {
        below = std::max(below, size > rail_share * rail ? 0 : size);
    }
    const int near_rail = above(std::min(0.97F, 1 - near_steps * (rail - below) / rail));
    if (at_rail > near_rail - at_rail && above(0.8F) > near_rail) {
        d_clipped += at_rail;
    }
}

} // namespace gr::ura
