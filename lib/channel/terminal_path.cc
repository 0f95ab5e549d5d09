// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/channel/terminal_path.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/numerics/interpolator.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// A drifting delay, or a changing gain, is held for this many samples. At 100 ppm the error is
// 47 dB under the signal, and at a Doppler shift of 100 Hz in 1 MS/s it is 42 dB under.
constexpr int64_t held_samples = 64;
constexpr double largest_clock_offset = 1e-3;
// In cycles a sample. Holding the gains then leaves an error 22 dB under the signal.
constexpr double largest_doppler = 1e-3;
// From about eight rays on, a path's autocorrelation is near Clarke's within one coherence time.
constexpr int rays_per_path = 8;

enum class terminal_fading : uint8_t { none, rayleigh, normalised };

bool fades(const std::vector<channel_path>& paths, terminal_fading kind)
{
    return kind != terminal_fading::none || paths.size() > 1;
}

//! One antenna's gain for each path.
std::vector<sample>
draw_path_gains(const std::vector<channel_path>& paths, terminal_fading kind, random_source& random)
{
    std::vector<sample> gains;
    float power = 1e-30F;
    for (const channel_path& each : paths) {
        gains.push_back(each.gain * (fades(paths, kind) ? random.gaussian() : 1));
        power += std::norm(gains.back());
    }
    if (kind == terminal_fading::normalised) {
        std::ranges::for_each(gains, [&](sample& each) { each /= std::sqrt(power); });
    }
    return gains;
}

} // namespace

terminal_path::terminal_path(const terminal_faults& faults,
                             double sample_rate,
                             int antennas,
                             random_source& random)
    : d_antennas(antennas),
      d_delay(faults.delay * sample_rate),
      d_clock_offset(faults.clock_offset),
      d_carrier_offset(faults.carrier_offset / sample_rate),
      d_oscillator(faults.linewidth / sample_rate, random.next())
{
    require_range("sample_rate", sample_rate, 1e3, 1e9);
    require_range("antennas", antennas, 1, max_antennas);
    require_range("a terminal's delay, in samples,", d_delay, 0, longest_delay);
    require_range("a terminal's gain in dB", faults.gain_db, -200, 100);
    require_range("a terminal's carrier offset", faults.carrier_offset, -sample_rate / 2,
                  sample_rate / 2);
    require_range("a terminal's clock offset, in ppm,", faults.clock_offset * 1e6,
                  -largest_clock_offset * 1e6, largest_clock_offset * 1e6);
    require_range("a terminal's linewidth", faults.linewidth, 0, sample_rate / 100);
    require_range("a terminal's image_db", faults.image_db.value_or(0), -200, 0);
    require_range("max_doppler", faults.max_doppler, 0, largest_doppler * sample_rate);
    if (faults.saturation_db) {
        require_range("saturation_db", *faults.saturation_db, -100, 100);
        d_saturation = float(std::sqrt(from_db(*faults.saturation_db)));
    }
    const auto kind = choose<terminal_fading>("fading", faults.fading,
                                              { { "awgn", terminal_fading::none },
                                                { "rayleigh", terminal_fading::rayleigh },
                                                { "normalised", terminal_fading::normalised } });

    // The phase is drawn even with no image, so that adding one changes nothing else.
    d_image = phasor(random.uniform());
    d_image *= faults.image_db ? float(std::sqrt(from_db(*faults.image_db))) : 0;
    const std::vector<channel_path> paths = profile_paths(faults.profile);
    for (const channel_path& each : paths) {
        d_path_delays.push_back(each.delay * sample_rate);
    }
    const auto amplitude = float(std::sqrt(from_db(faults.gain_db)));
    for (int antenna = 0; antenna < antennas; antenna++) {
        for (const sample gain : draw_path_gains(paths, kind, random)) {
            d_gains.push_back(amplitude * gain);
        }
    }
    if (faults.max_doppler > 0) {
        std::vector<float> scatter;
        for (const channel_path& each : paths) {
            scatter.push_back(fades(paths, kind) ? amplitude * std::abs(each.gain) : 0);
        }
        // The rays have a generator of their own, so that moving changes no other draw.
        draw_rays(scatter, faults.max_doppler / sample_rate, { random_source(random).next(), 0 });
    }
}

void terminal_path::draw_rays(std::span<const float> scatter,
                              double max_doppler,
                              random_source random)
{
    const auto draw_doppler = [&] { return max_doppler * std::cos(two_pi * random.uniform()); };
    const double line_of_sight = draw_doppler();
    for (size_t index = 0; index < d_gains.size(); index++) {
        // Independent Gaussian rays, given that their sum at sample 0 is the gain that was drawn.
        const float deviation = scatter[index % scatter.size()] / std::sqrt(float(rays_per_path));
        std::array<sample, rays_per_path> draws;
        std::ranges::generate(draws, [&] { return deviation * random.gaussian(); });
        const sample correction =
            (d_gains[index] - std::reduce(draws.begin(), draws.end())) / float(rays_per_path);
        for (const sample each : draws) {
            d_rays.push_back({ each + correction, deviation > 0 ? draw_doppler() : line_of_sight });
        }
    }
}

void terminal_path::move_to(int64_t index)
{
    std::ranges::fill(d_gains, 0);
    for (size_t i = 0; i < d_rays.size(); i++) {
        d_gains[i / rays_per_path] += d_rays[i].gain * phasor(d_rays[i].doppler * double(index));
    }
}

int64_t terminal_path::first_arrival(int64_t index) const
{
    // One more sample allows for the delay being held.
    return index + int64_t(std::floor(delay_at(index))) - simd::interpolator_reach - 1;
}

int64_t terminal_path::last_arrival(int64_t index) const
{
    return index + int64_t(std::ceil(delay_at(index) + d_path_delays.back())) +
           simd::interpolator_reach + 1;
}

void terminal_path::add(int64_t first, std::span<const sample> sent, const antenna_window& out)
{
    d_sent.assign(sent.begin(), sent.end());
    add_iq_image(d_sent, d_image);
    if (d_saturation) {
        saturate(d_sent, *d_saturation);
    }
    if (first > d_next) {
        d_oscillator.skip(first - d_next);
    }
    d_oscillator.apply(d_sent);
    d_next = first + std::ssize(sent);
    const auto phase = double(std::fmod(static_cast<long double>(first) * d_carrier_offset, 1));
    simd::rotate(d_sent, phasor(phase), d_carrier_offset, d_sent.data());

    const bool is_steady = d_clock_offset == 0 && d_rays.empty();
    for (int64_t at = first; at < d_next;) {
        const int64_t end =
            is_steady ? d_next : std::min(d_next, (at / held_samples + 1) * held_samples);
        propagate(at, std::span(d_sent).subspan(at - first, end - at), out);
        at = end;
    }
}

void terminal_path::propagate(int64_t first,
                              std::span<const sample> sent,
                              const antenna_window& out)
{
    const int64_t middle = first / held_samples * held_samples + held_samples / 2;
    if (!d_rays.empty()) {
        move_to(middle);
    }
    const double delay = delay_at(middle);
    const double whole = std::floor(delay);
    const auto length = int64_t(out.samples.size() / d_antennas);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        // All paths make one filter, whose first tap lies simd::interpolator_reach - 1 before
        // `whole`.
        d_taps.assign(size_t(d_path_delays.back()) + size_t(2) * simd::interpolator_reach + 2, 0);
        for (size_t path = 0; path < d_path_delays.size(); path++) {
            const double late = delay - whole + d_path_delays[path];
            auto tap = d_taps.begin() + long(late);
            for (const float weight : simd::interpolator_taps(late - std::floor(late))) {
                *tap++ += weight * d_gains[antenna * d_path_delays.size() + path];
            }
        }
        const auto sum = out.samples.subspan(antenna * length, length);
        int64_t shift = first + int64_t(whole) + 1 - simd::interpolator_reach - out.first;
        for (const sample tap : d_taps) {
            const int64_t end = tap == sample() ? 0 : std::min(std::ssize(sent), length - shift);
            for (int64_t n = std::max<int64_t>(0, -shift); n < end; n++) {
                sum[shift + n] += tap * sent[n];
            }
            shift++;
        }
    }
}

} // namespace gr::ura
