// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/numerics/interpolator.h>
#include <gnuradio/ura/numerics/resampler.h>

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::ura::simd {

namespace {

// As many as interpolate() has, for each sample of the narrower rate.
constexpr int phases_at_full_width = 1024;
// VOLK 2.5 loads the taps as aligned even in its unaligned kernel.
constexpr size_t floats_in_alignment = 16;

//! The interpolator's impulse response at this many samples from its peak.
float interpolator_response(double distance)
{
    const double whole = std::ceil(distance);
    const int tap = int(whole) + interpolator_reach - 1;
    return tap >= 0 && tap < 2 * interpolator_reach ? interpolator_taps(whole - distance)[tap] : 0;
}

} // namespace

polyphase_filter::polyphase_filter(double width)
    : d_reach(int(std::ceil(interpolator_reach / width))),
      d_phases(int(std::ceil(phases_at_full_width * width))),
      d_stride((size_t(2) * d_reach / floats_in_alignment + 1) * floats_in_alignment),
      d_taps(d_stride * d_phases)
{
    for (int phase = 0; phase < d_phases; phase++) {
        for (int tap = 0; tap < 2 * d_reach; tap++) {
            const double distance = tap + 1 - d_reach - double(phase) / d_phases;
            d_taps[phase * d_stride + tap] = float(width) * interpolator_response(distance * width);
        }
    }
}

void polyphase_filter::apply(std::span<const sample> in,
                             double start,
                             double step,
                             std::span<sample> out) const
{
    for (size_t n = 0; n < out.size(); n++) {
        const auto [index, phase] = std::div(
            int64_t(std::llrint((start + double(n) * step) * d_phases)), int64_t(d_phases));
        volk_32fc_32f_dot_prod_32fc_u(&out[n], &in[index + 1 - d_reach], &d_taps[phase * d_stride],
                                      2 * d_reach);
    }
}

resampler::resampler(double from_rate, double to_rate)
    : d_step(from_rate / to_rate),
      d_filter(std::min(1.0, to_rate / from_rate))
{
    restart();
}

void resampler::restart()
{
    d_waiting.assign(d_filter.reach(), 0);
    d_position = d_filter.reach();
}

void resampler::push(std::span<const sample> in, std::vector<sample>& out)
{
    d_waiting.insert(d_waiting.end(), in.begin(), in.end());
    const double room = double(d_waiting.size()) - lookahead() - d_position;
    if (room <= 0) {
        return;
    }
    const auto count = size_t(std::ceil(room / d_step));
    out.resize(out.size() + count);
    d_filter.apply(d_waiting, d_position, d_step, std::span(out).last(count));
    d_position += double(count) * d_step;
    const int64_t spent = int64_t(d_position) - d_filter.reach();
    d_waiting.erase(d_waiting.begin(), d_waiting.begin() + spent);
    d_position -= double(spent);
}

} // namespace gr::ura::simd
