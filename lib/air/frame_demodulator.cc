// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/frame_demodulator.h>
#include <gnuradio/ura/core/change_points.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>

namespace gr::ura {

namespace {

// The scale of a period is that of its typical block of this length.
constexpr size_t scale_block = 256;
// The window opens early by the prefix over this number, for users who are early and for the
// ringing of the radios' filters. Three quarters remain for delays, which is 0.094 of a slot.
constexpr int prefix_divisor = 4;

// A level of gain lasts at least this many slots, so that a strong user's leakage is not one.
constexpr size_t shortest_gain_run = 4;
// The fall in squared error, in variances, that shows a step. Noise alone gives it in a few frames
// of 100,000.
constexpr double gain_step_penalty = 25;
// A guard band 50 dB under the frame holds leakage and rounding, which follow the load.
constexpr float least_guard_share = 1e-5F;

} // namespace

frame_demodulator::frame_demodulator(const code& code,
                                     size_t length,
                                     bool has_beacon,
                                     bool equalise)
    : d_format(code),
      d_has_beacon(has_beacon),
      d_tones(length),
      d_balance(d_format),
      d_ofdm(d_format.slot, code.is_time_domain()),
      d_period(length),
      d_guard_powers(code.slot_count())
{
    if (has_beacon && equalise) {
        d_equaliser.emplace(d_format.slot);
    }
}

bool frame_demodulator::follow_gain(std::span<sample> frame)
{
    const size_t slots = d_guard_powers.size();
    if (slots < 2 * shortest_gain_run) {
        return false;
    }
    // The guard bands hold noise alone, whatever the load, and the gain scales it with the signal.
    const float least =
        least_guard_share * float(simd::totals_of(frame).energy / double(frame.size())) + 1e-20F;
    std::vector<float> levels(slots);
    std::ranges::transform(d_guard_powers, levels.begin(),
                           [=](float power) { return std::log(power + least); });
    // Distortion that follows the load makes the levels scatter more than noise would. Steps are
    // few, so the differences between neighbours show how much.
    float scatter = 0;
    for (size_t slot = 1; slot < slots; slot++) {
        scatter += std::pow(levels[slot] - levels[slot - 1], 2.0F) / float(2 * (slots - 1));
    }
    const std::vector<float> weights(slots, 1 / std::max(scatter, 1 / float(d_ofdm.guard_bins())));
    const std::vector<segment> runs =
        find_segments(std::vector<sample>(levels.begin(), levels.end()), weights, gain_step_penalty,
                      shortest_gain_run);

    const size_t n = d_format.slot.subcarriers;
    float first_level = 0;
    for (const segment& run : runs) {
        const float level =
            quantile(std::span(levels).subspan(run.first, run.end - run.first), 0.5);
        if (run.first == 0) {
            first_level = level;
            continue;
        }
        std::ranges::for_each(
            frame.subspan(run.first * n, (run.end - run.first) * n),
            [factor = std::exp((first_level - level) / 2)](sample& each) { each *= factor; });
    }
    return runs.size() > 1;
}

frame_demodulator::repairs frame_demodulator::demodulate(std::span<const sample> period,
                                                         const air_timing& timing,
                                                         std::span<sample> frame)
{
    const auto scale =
        float(condition(period.first(d_period.size()), scale_block, std::nullopt, d_period));
    repairs done;
    done.tones = d_tones.cancel(d_period) > 0;
    done.image = d_balance.correct(d_period, timing, d_has_beacon);

    received_view view{ d_period, timing.carrier_offset };
    if (d_equaliser) {
        view.weights = d_equaliser->weights(view, timing);
    }
    sample* out = frame.data();
    for (int slot = 0; slot < std::ssize(d_guard_powers); slot++) {
        const double start =
            timing.position(air_format::slots_start + slot * d_format.slot.length());
        const auto entries = d_ofdm.demodulate(view, start, d_format.slot.prefix / prefix_divisor);
        out = simd::copy(entries, out);
        d_guard_powers[slot] = d_ofdm.guard_power();
    }
    done.gain_steps = follow_gain(frame);
    std::ranges::for_each(frame, [=](sample& each) { each *= scale; });
    return done;
}

} // namespace gr::ura
