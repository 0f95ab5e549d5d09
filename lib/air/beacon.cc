// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/coding/zadoff_chu.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

constexpr symbol_shape shape = air_format::marker;
constexpr int taps = 2 * shape.body;
constexpr int middle = shape.body;
// The window opens in the middle of the prefix, so a guess may be this wrong either way.
constexpr int advance = shape.prefix / 2;
// Paths within this many taps of the expected time count as the same beacon's.
constexpr int path_taps = 2 * advance;
// A carrier offset of one cycle a sample would part the two chirps by this many taps.
constexpr double taps_per_offset = 4.0 * shape.body * shape.body / shape.subcarriers;
// Times and carrier offsets that can be told apart in a million samples.
constexpr double hypotheses = 2e6 * 4 * max_carrier_offset * shape.length() * 2;
// A scan sees one chirp, between samples and off its frequency, so it asks for less.
constexpr float scan_share = 0.6F;

// Samples this many times the size of those in the middle of a stretch are not the beacon's.
constexpr float loudest_neighbour = 16;
// A scan removes tones if one bin has this share of the energy, which four tones between bins do.
constexpr float tone_share = 0.08F;

//! The shift of `later`, in taps and within `limit`, that best matches `earlier`.
double best_shift(const std::vector<float>& earlier, const std::vector<float>& later, int limit)
{
    std::array<float, taps> matches{};
    limit = std::min(limit, middle - path_taps - 1);
    for (int tap = -path_taps; tap <= path_taps; tap++) {
        for (int i = 0; i <= 2 * limit; i++) {
            matches[i] += earlier[middle + tap] * later[middle + tap + i - limit];
        }
    }
    return peak_position(std::span(matches).first(2 * limit + 1)) - limit;
}

std::span<const float> near_middle(const std::vector<float>& power, int within)
{
    return std::span(power).subspan(middle - within, 2 * within + 1);
}

} // namespace

const std::vector<sample>& marker_entries(marker which)
{
    static const std::array all{ zadoff_chu(1, shape.subcarriers),
                                 zadoff_chu(shape.subcarriers - 1, shape.subcarriers),
                                 zadoff_chu(129, shape.subcarriers) };
    return all.at(size_t(which));
}

beacon_detector::beacon_detector(int antennas, double false_alarm)
    : d_antennas(antennas),
      // In noise a tap's share of the energy exceeds x with chance (1 - x)^(subcarriers - 1), and
      // both chirps must pass.
      d_threshold(
          float(-std::expm1(std::log(false_alarm / hypotheses) / (2 * (shape.subcarriers - 1))))),
      d_ofdm(shape),
      d_tones(2 * shape.length() + 2 * reach),
      d_forward(taps, simd::fourier::forward),
      d_inverse(taps, simd::fourier::inverse),
      d_filter(taps),
      d_power(taps)
{
    require_range("antennas", antennas, 1, max_antennas);
    require_range("false_alarm", false_alarm, 1e-30, 1);
    d_ofdm.modulate(marker_entries(marker::up), -shape.prefix, d_filter);
    std::ranges::transform(d_forward.run(d_filter), d_filter.begin(),
                           [](sample each) { return std::conj(each) / float(taps); });
}

void beacon_detector::load(antenna_spans samples, long first, size_t length)
{
    d_length = length;
    d_stretch.resize(d_antennas * length);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const auto from = samples[antenna].subspan(first, length);
        const auto to = std::span(d_stretch).subspan(antenna * length, length);
        // A beacon always covers the middle. Junk far above the level there would drown it.
        const auto size_of = [](sample each) {
            return std::max(std::abs(each.real()), std::abs(each.imag()));
        };
        const float ceiling =
            loudest_neighbour *
            size_of(std::ranges::max(from.subspan(length / 2 - 16, 32), {}, size_of));
        std::ranges::transform(from, to.begin(),
                               [&](sample each) { return size_of(each) <= ceiling ? each : 0; });
        const sample mean = std::transform_reduce(
            to.begin(), to.end(), sample(), std::plus(),
            [share = 1 / float(length)](sample each) { return each * share; });
        std::ranges::for_each(to, [&](sample& each) { each -= mean; });
    }
    condition(d_stretch, d_stretch.size(), std::nullopt, d_stretch);
}

void beacon_detector::cancel_tones()
{
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        d_tones.cancel(std::span(d_stretch).subspan(antenna * d_length, d_length));
    }
}

bool beacon_detector::match(std::span<float> matched)
{
    std::ranges::fill(matched, 0);
    std::ranges::fill(d_power, 0);
    float highest_bin = 0;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const auto stretch = std::span(d_stretch).subspan(antenna * taps, taps);
        const auto spectrum = d_forward.run(stretch);
        highest_bin += float(simd::totals_of(spectrum).highest_power);
        simd::multiply(spectrum, d_filter.data(), d_inverse.input().data());
        simd::add_powers(d_inverse.run().first(matched.size()), 1, matched.data());
        simd::add_powers(stretch, 1, d_power.data());
    }
    return highest_bin <= tone_share * taps * std::reduce(d_power.begin(), d_power.end());
}

std::optional<long> beacon_detector::scan(antenna_spans samples)
{
    load(samples, 0, taps);
    std::array<float, scan_step> matched{};
    if (!match(matched)) {
        cancel_tones();
        match(matched);
    }
    const long best = long(simd::highest_of(matched));
    const float energy = std::reduce(d_power.begin() + best, d_power.begin() + best + shape.body);
    if (matched[best] > scan_share * d_threshold * shape.body * energy) {
        return best - shape.prefix - air_format::up_start;
    }
    return std::nullopt;
}

void beacon_detector::correlate(marker which, double start, double carrier_offset, profile& out)
{
    const std::vector<sample>& sent = marker_entries(which);
    out.taps.resize(d_antennas * taps);
    out.power.assign(taps, 0);
    float energy = 1e-30F;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const auto entries = d_ofdm.demodulate(
            { std::span(d_stretch).subspan(antenna * d_length, d_length), carrier_offset }, start,
            advance);
        energy += float(simd::totals_of(entries).energy);
        for (size_t k = 0; k < entries.size(); k++) {
            // The alternating sign moves no delay to the middle tap.
            entries[k] *= std::conj(sent[k]) * (k % 2 == 0 ? 1.0F : -1.0F);
        }
        const auto response = d_inverse.run(entries);
        simd::copy(response, &out.taps[antenna * taps]);
        simd::add_powers(response, 1, out.power.data());
    }
    std::ranges::for_each(out.power, [&](float& each) { each /= energy * shape.subcarriers; });
}

std::optional<beacon_estimate> beacon_detector::measure(antenna_spans samples, bool mirrored)
{
    load(samples, air_format::up_start, 2 * shape.length() + 2 * reach);
    cancel_tones();
    if (mirrored) {
        std::ranges::for_each(d_stretch, [](sample& each) { each = std::conj(each); });
    }
    // Of the first symbol, within the stretch.
    double at = reach;
    double offset = 0;
    const auto correlate_both = [&] {
        correlate(marker::up, at, offset, d_first);
        correlate(marker::down, at + shape.length(), offset, d_second);
    };

    // Whole profiles are matched, since in multipath their highest taps may be of different paths.
    correlate_both();
    // The scan has timed the chirp that rises, which in a mirrored beacon is the second.
    const int limit = int(max_carrier_offset * taps_per_offset) + 3;
    const double parted = mirrored ? best_shift(d_second.power, d_first.power, limit)
                                   : best_shift(d_first.power, d_second.power, limit);
    offset = (mirrored ? -parted : parted) / taps_per_offset;
    at += parted / 4;

    float share = 0;
    for (int round = 0; round < 3; round++) {
        correlate_both();
        std::ranges::transform(d_first.power, d_second.power, d_power.begin(), std::plus());
        const double late = peak_position(near_middle(d_power, advance)) - advance;
        const auto peak = size_t(middle + std::lround(late));
        share = std::min(d_first.power[peak], d_second.power[peak]);
        if (share < (round == 0 ? scan_share : 1) * d_threshold) {
            return std::nullopt;
        }
        sample turn = 0;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            for (size_t tap = antenna * taps + peak - 8; tap <= antenna * taps + peak + 8; tap++) {
                turn += std::conj(d_first.taps[tap]) * d_second.taps[tap];
            }
        }
        offset += std::arg(turn) / (two_pi * shape.length());
        at = std::clamp(at + late / 2, 0.0, 2.0 * reach);
    }
    // The taps oversample the band, so the sum of their shares is taps / subcarriers.
    const auto paths = near_middle(d_first.power, advance);
    const double noise_share = double(paths.size()) / taps;
    const double signal =
        (std::reduce(paths.begin(), paths.end(), 0.0) * shape.subcarriers / taps - noise_share) /
        (1 - noise_share);
    const double bounded = std::clamp<double>(signal, share, 1 - 1e-6);
    return beacon_estimate{ { at, offset, 0 }, to_db(bounded / (1 - bounded)) };
}

std::optional<double>
beacon_detector::measure_clock(antenna_spans samples, const air_timing& timing, int trailer_start)
{
    const int limit = drift_limit(trailer_start);
    const double beacon = timing.start + air_format::down_start;
    long first = std::lround(beacon) - reach;
    load(samples, first, shape.length() + 2 * reach);
    cancel_tones();
    correlate(marker::down, beacon - double(first), timing.carrier_offset, d_first);

    const double expected = timing.start + trailer_start;
    first = std::lround(expected) - limit;
    load(samples, first, shape.length() + 2 * limit);
    cancel_tones();
    double drift = 0;
    for (int round = 0; round < 3; round++) {
        correlate(marker::trailer, expected + drift - double(first), timing.carrier_offset,
                  d_second);
        const double more =
            best_shift(d_first.power, d_second.power, round == 0 ? 2 * limit : 2) / 2;
        drift = std::clamp<double>(drift + more, -limit, limit);
    }
    if (std::ranges::max(near_middle(d_second.power, 4)) < d_threshold) {
        return std::nullopt;
    }
    return drift / (trailer_start - air_format::down_start);
}

} // namespace gr::ura
