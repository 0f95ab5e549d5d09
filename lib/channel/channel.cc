// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/channel.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

namespace {

struct tap {
    double delay_ns;
    double power_db;
};

//! From 3GPP TS 36.104 annex B.2, and ITU-R M.1225.
std::vector<tap> taps_of(const std::string& profile)
{
    return choose<std::vector<tap>>("profile", profile,
                                    { { "flat", { { 0, 0 } } },
                                      { "epa",
                                        { { 0, 0 },
                                          { 30, -1 },
                                          { 70, -2 },
                                          { 90, -3 },
                                          { 110, -8 },
                                          { 190, -17.2 },
                                          { 410, -20.8 } } },
                                      { "veh-a",
                                        { { 0, 0 },
                                          { 310, -1 },
                                          { 710, -9 },
                                          { 1090, -10 },
                                          { 1730, -15 },
                                          { 2510, -20 } } } });
}

} // namespace

channel::channel(code::sptr code, const channel_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_fading(choose<fading>("fading",
                              options.fading,
                              { { "awgn", fading::none },
                                { "rayleigh", fading::per_frame },
                                { "rayleigh_per_slot", fading::per_slot } })),
      d_slot(d_code->slot_length()),
      d_echo(d_slot.size()),
      d_to_time(d_slot.size(), simd::fourier::inverse),
      d_to_frequency(d_slot.size(), simd::fourier::forward)
{
    require_range("antennas", options.antennas, 1, max_antennas);
    require_range("max_delay", options.max_delay, 0, d_code->slot_length());
    require_range("sample_rate", options.sample_rate, 1, 1e10);
    require_range("max_carrier_offset", options.max_carrier_offset, 0, options.sample_rate / 2);
    require_range("power_spread_db", options.power_spread_db, 0, 100);
    d_frame.resize(size_t(options.antennas) * d_code->frame_length());

    const std::vector<tap> taps = taps_of(options.profile);
    double power = 0;
    for (const tap& each : taps) {
        power += from_db(each.power_db);
    }
    for (const tap& each : taps) {
        d_paths.push_back({ each.delay_ns * 1e-9 * options.sample_rate,
                            std::sqrt(from_db(each.power_db) / power) });
    }
    if (taps.size() > 1 && d_fading == fading::none) {
        d_fading = fading::per_frame;
    }
}

void channel::begin_frame(uint64_t number)
{
    // Inverted, so that a message source with the same seed draws another sequence.
    d_random = random_source(~d_options.seed, number);
    std::ranges::fill(d_frame, 0);
}

double channel::draw_amplitude()
{
    const double range = d_options.power_spread_db * std::numbers::ln10 / 10;
    const double mean = range > 0 ? std::expm1(range) / range : 1;
    return std::sqrt(std::exp(range * d_random.uniform()) / mean);
}

void channel::draw_gains()
{
    for (path& each : d_paths) {
        for (int antenna = 0; antenna < d_options.antennas; antenna++) {
            each.gains[antenna] =
                float(each.amplitude) * (d_fading == fading::none ? 1 : d_random.gaussian());
        }
    }
}

void channel::shift_carrier(std::span<sample> slot, double offset)
{
    const auto n = double(slot.size());
    simd::rotate(d_to_time.run(slot), float(1 / n), offset / n, d_to_frequency.input().data());
    std::ranges::copy(d_to_frequency.run(), slot.begin());
}

void channel::add_user(const slot_words& words)
{
    const size_t n = d_slot.size();
    const auto amplitude = float(draw_amplitude());
    const double delay = d_options.max_delay * d_random.uniform();
    const double offset = d_options.max_carrier_offset / d_options.sample_rate * double(n) *
                          (2 * d_random.uniform() - 1);
    for (size_t word = 0; word < words.slots.size(); word++) {
        if (word == 0 || d_fading == fading::per_slot) {
            draw_gains();
        }
        const uint32_t slot = words.slots[word];
        const sample turn =
            amplitude * phasor(offset * slot + (d_options.random_phase ? d_random.uniform() : 0));
        for (int antenna = 0; antenna < d_options.antennas; antenna++) {
            std::ranges::fill(d_slot, 0);
            for (const path& each : d_paths) {
                simd::rotate(std::span(words.samples).subspan(word * n, n),
                             turn * each.gains[antenna], -(delay + each.delay) / double(n),
                             d_echo.data());
                std::ranges::transform(d_slot, d_echo, d_slot.begin(), std::plus());
            }
            if (offset != 0) {
                shift_carrier(d_slot, offset);
            }
            const auto sum =
                std::span(d_frame).subspan(size_t(antenna) * d_code->frame_length() + slot * n, n);
            std::ranges::transform(sum, d_slot, sum.begin(), std::plus());
        }
    }
}

std::span<const sample> channel::end_frame(double noise_power)
{
    require_range("the noise power", noise_power, 0, 1e30);
    const auto deviation = float(std::sqrt(noise_power));
    for (sample& each : d_frame) {
        each += deviation * d_random.gaussian();
    }
    return d_frame;
}

} // namespace gr::ura
