// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/air_channel.h>
#include <gnuradio/ura/channel/channel.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

air_channel::air_channel(code::sptr code, const air_channel_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_format(*d_code),
      d_ofdm(d_format.slot, d_code->is_time_domain()),
      d_beacon(d_format.period),
      d_symbol(d_format.slot.length())
{
    const double rate = options.sample_rate;
    require_range("sample_rate", rate, 1e3, 1e9);
    require_range("max_delay_us", options.max_delay * 1e6, 0, d_format.slot.length() / rate * 1e6);
    require_range("max_carrier_offset", options.max_carrier_offset, 0, rate / 2);
    require_range("max_clock_offset_ppm", options.max_clock_offset * 1e6, 0, 1000);
    require_range("power_spread_db", options.power_spread_db, 0, 100);
    require_range("beacon_db", options.beacon_db, -200, 100);
    // These two are built only to check the options, so that a bad one is refused here and not in
    // the middle of a frame.
    terminal_path(terminal_at(1, 1, 1), rate, options.antennas, d_random);
    front_end(options.receiver, rate, air_modulator::level, 0);

    d_period.resize(size_t(options.antennas) * d_format.period);
    air_modulator(*d_code, air_parts::beacon).modulate({}, {}, d_beacon);
    const auto gain = float(std::sqrt(from_db(options.beacon_db)));
    std::ranges::for_each(d_beacon, [=](sample& each) { each *= gain; });
}

terminal_faults air_channel::terminal_at(double delay, double carrier, double clock) const
{
    return { .delay = d_options.max_delay * (delay + 1) / 2,
             .profile = d_options.profile,
             .fading = d_options.fading,
             .carrier_offset = d_options.max_carrier_offset * carrier,
             .clock_offset = d_options.max_clock_offset * clock,
             .linewidth = d_options.linewidth,
             .image_db = d_options.image_db,
             .max_doppler = d_options.max_doppler,
             .saturation_db = d_options.saturation_db };
}

void air_channel::begin_frame(uint64_t number)
{
    d_number = number;
    // Inverted, so that a message source with the same seed draws another sequence.
    d_random = random_source(~d_options.seed, number);
    for (auto at = d_period.begin(); at != d_period.end();) {
        at = std::ranges::copy(d_beacon, at).out;
    }
}

void air_channel::add_user(const slot_words& words)
{
    std::array<double, 3> draws{};
    std::ranges::generate(draws, [&] { return 2 * d_random.uniform() - 1; });
    terminal_faults faults = terminal_at(draws[0], draws[1], draws[2]);
    faults.gain_db =
        to_db(draw_power(d_options.power_spread_db, d_random)) + 2 * to_db(air_modulator::level);
    terminal_path path(faults, d_options.sample_rate, d_options.antennas, d_random);

    d_order.resize(words.slots.size());
    std::iota(d_order.begin(), d_order.end(), 0);
    std::ranges::stable_sort(d_order, {}, [&](size_t word) { return words.slots[word]; });
    const size_t n = d_code->slot_length();
    for (const size_t word : d_order) {
        std::ranges::fill(d_symbol, 0);
        d_ofdm.modulate(std::span(words.samples).subspan(word * n, n), 0, d_symbol);
        path.add(air_format::slots_start + int64_t(words.slots[word]) * d_format.slot.length(),
                 d_symbol, { d_period, 0 });
    }
}

std::span<const sample> air_channel::end_frame(double noise_power)
{
    require_range("the noise power", noise_power, 0, 1e30);
    // The noise is white, so it also fills the guard bands.
    const auto deviation = float(air_modulator::level * std::sqrt(noise_power * d_format.slot.body /
                                                                  d_format.slot.subcarriers));
    for (sample& each : d_period) {
        each += deviation * d_random.gaussian();
    }
    const uint64_t oscillator = d_random.next();
    const size_t length = d_format.period;
    // Numbers wrap long before the count of samples would overflow.
    const auto first = int64_t(d_number % (uint64_t(1) << 36) * length);
    for (int antenna = 0; antenna < d_options.antennas; antenna++) {
        front_end(d_options.receiver, d_options.sample_rate, air_modulator::level, oscillator,
                  d_options.seed, antenna)
            .apply(first, std::span(d_period).subspan(antenna * length, length));
    }
    return d_period;
}

} // namespace gr::ura
