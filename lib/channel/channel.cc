// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/channel.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

namespace {

std::vector<channel_path> paths_of(const channel_options& options)
{
    constexpr int most_paths = 64;
    const std::vector<channel_path> profile = profile_paths(options.profile);
    require(profile.size() == 1 || options.paths.empty(), "give either a profile or paths");
    require_range("the number of paths", options.paths.size(), 0, most_paths);
    return options.paths.empty() ? profile : options.paths;
}

} // namespace

double draw_power(double spread_db, random_source& random)
{
    const double range = spread_db * std::numbers::ln10 / 10;
    const double mean = range > 0 ? std::expm1(range) / range : 1;
    return std::exp(range * random.uniform()) / mean;
}

channel::channel(code::sptr code, const channel_options& options)
    : d_code(std::move(code)),
      d_options(options),
      d_fading(choose<fading>("fading",
                              options.fading,
                              { { "awgn", fading::none },
                                { "rayleigh", fading::per_frame },
                                { "rayleigh_per_slot", fading::per_slot },
                                { "normalised", fading::normalised } })),
      d_filter(d_code->slot_length(), d_code->is_time_domain(), options.shaping)
{
    require_range("antennas", options.antennas, 1, max_antennas);
    require_range("max_delay", options.max_delay, 0, d_code->slot_length());
    require_range("sample_rate", options.sample_rate, 1, 1e10);
    require_range("max_carrier_offset", options.max_carrier_offset, 0, options.sample_rate / 2);
    require_range("power_spread_db", options.power_spread_db, 0, 100);
    d_frame.resize(size_t(options.antennas) * d_code->frame_length());

    const double rate = options.sample_rate;
    require_range("max_doppler", options.max_doppler, 0, rate / 2);
    for (const channel_path& each : paths_of(options)) {
        require_range("a path's delay, in seconds,", each.delay, 0, d_code->slot_length() / rate);
        require_range("a path's Doppler shift, in Hz,", each.doppler, -rate / 2, rate / 2);
        require_range("the modulus of a path's gain", std::abs(each.gain), 0, 1e6);
        d_paths.push_back({ each.delay * rate, each.doppler / rate * d_code->slot_length(),
                            each.gain, 0, std::vector<sample>(options.antennas) });
    }
    if (options.profile != "flat" && d_fading == fading::none) {
        d_fading = fading::per_frame;
    }
}

void channel::begin_frame(uint64_t number)
{
    // Inverted, so that a message source with the same seed draws another sequence.
    d_random = random_source(~d_options.seed, number);
    std::ranges::fill(d_frame, 0);
}

void channel::draw_gains()
{
    for (path& each : d_paths) {
        for (int antenna = 0; antenna < d_options.antennas; antenna++) {
            each.gains[antenna] =
                each.amplitude * (d_fading == fading::none ? 1 : d_random.gaussian());
        }
    }
    for (int antenna = 0; antenna < d_options.antennas && d_fading == fading::normalised;
         antenna++) {
        float power = 1e-30F;
        for (const path& each : d_paths) {
            power += std::norm(each.gains[antenna]);
        }
        for (path& each : d_paths) {
            each.gains[antenna] /= std::sqrt(power);
        }
    }
}

void channel::add_user(const slot_words& words)
{
    const size_t n = d_code->slot_length();
    const double cycles_per_hertz = double(n) / d_options.sample_rate;
    const auto amplitude = float(std::sqrt(draw_power(d_options.power_spread_db, d_random)));
    const double delay = d_options.max_delay * d_random.uniform();
    const double offset = d_options.max_carrier_offset * (2 * d_random.uniform() - 1);
    for (path& each : d_paths) {
        each.doppler = each.mean_doppler +
                       cycles_per_hertz *
                           (offset + d_options.max_doppler * std::cos(two_pi * d_random.uniform()));
    }
    for (size_t word = 0; word < words.slots.size(); word++) {
        if (word == 0 || d_fading == fading::per_slot) {
            draw_gains();
        }
        const uint32_t slot = words.slots[word];
        const double phase = d_options.random_phase ? d_random.uniform() : 0;
        d_filter.load(std::span(words.samples).subspan(word * n, n));
        for (int antenna = 0; antenna < d_options.antennas; antenna++) {
            const auto sum =
                std::span(d_frame).subspan(size_t(antenna) * d_code->frame_length() + slot * n, n);
            for (const path& each : d_paths) {
                d_filter.add_path(amplitude * each.gains[antenna] *
                                      phasor(phase + each.doppler * slot),
                                  delay + each.delay, each.doppler, sum);
            }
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
