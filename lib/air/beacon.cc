// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/beacon.h>
#include <gnuradio/ura/coding/zadoff_chu.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <Eigen/Core>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

constexpr symbol_shape shape = air_format::sync_shape;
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
// It blanks impulses if one sample has this share, which is 30 times the mean.
constexpr float impulse_share = 30.0F / taps;
// Above this SNR a beacon's time and carrier have little to gain from removing interference.
constexpr double clear_snr_db = 15;
// Near the threshold, noise alone makes equal antennas' peaks differ by up to this factor.
constexpr float equal_peak_share = 0.6F;

//! The shift of `later`, in taps and within `limit`, that best matches `earlier`.
double best_shift(const std::vector<float>& earlier, const std::vector<float>& later, int limit)
{
    std::array<float, taps> matches{};
    limit = std::min(limit, middle - path_taps - 1);
    using paths = Eigen::Vector<float, 2 * path_taps + 1>;
    for (int i = 0; i <= 2 * limit; i++) {
        matches[i] = paths::Map(&earlier[middle - path_taps])
                         .dot(paths::Map(&later[middle - path_taps + i - limit]));
    }
    return peak_position(std::span(matches).first(2 * limit + 1)) - limit;
}

std::span<const float> near_middle(std::span<const float> power, int within)
{
    return power.subspan(middle - within, 2 * within + 1);
}

//! The SNR of the paths around a profile's middle, of which the strongest has at least `share`.
double snr_of(std::span<const float> profile, double share)
{
    // The taps oversample the band, so the sum of their shares is taps / subcarriers.
    const auto paths = near_middle(profile, advance);
    const double noise_share = double(paths.size()) / taps;
    const double signal =
        (std::reduce(paths.begin(), paths.end(), 0.0) * shape.subcarriers / taps - noise_share) /
        (1 - noise_share);
    const double bounded = std::min(std::max(signal, share), 1 - 1e-6);
    return bounded / (1 - bounded);
}

/*!
 * \brief Sets `mean` to a weighted mean of the antennas' shares, and gives the weights.
 *
 * Antennas whose peaks are near the highest count alike. Below that, the weight falls with the
 * fourth power, so that one which holds only noise takes little from a beacon at another.
 */
std::vector<float> combine(std::span<const float> shares, std::span<float> mean)
{
    if (shares.size() == mean.size()) {
        std::ranges::copy(shares, mean.begin());
        return { 1 };
    }
    const long length = std::ssize(mean);
    const auto each = Eigen::MatrixXf::Map(shares.data(), length, std::ssize(shares) / length);
    const Eigen::ArrayXf peaks = each.colwise().maxCoeff().array() + 1e-6F;
    const Eigen::ArrayXf merits =
        (peaks / (equal_peak_share * peaks.maxCoeff())).min(1).square().square();
    const Eigen::VectorXf weights = merits / merits.sum();
    Eigen::VectorXf::Map(mean.data(), length) = each.lazyProduct(weights);
    return { weights.begin(), weights.end() };
}

//! Of two estimates that may be missing, the one with the higher SNR.
template <class Estimate>
std::optional<Estimate> better_of(std::optional<Estimate> first, std::optional<Estimate> second)
{
    return second && (!first || second->snr_db > first->snr_db) ? second : first;
}

} // namespace

const std::vector<sample>& sync_entries(sync_symbol which)
{
    static const std::array all{ zadoff_chu(1, shape.subcarriers),
                                 zadoff_chu(shape.subcarriers - 1, shape.subcarriers),
                                 zadoff_chu(129, shape.subcarriers) };
    return all.at(size_t(which));
}

beacon_detector::beacon_detector(int antennas, double false_alarm)
    : d_antennas(antennas),
      // In noise a tap's share of the energy exceeds x with chance (1 - x)^(subcarriers - 1), and
      // both chirps must pass, each at any antenna.
      d_threshold(float(-std::expm1(std::log(false_alarm / hypotheses / antennas / antennas) /
                                    (2 * (shape.subcarriers - 1))))),
      d_ofdm(shape),
      d_tones(2 * shape.length() + 2 * reach),
      d_blanker(shape.length()),
      d_notcher(2 * shape.length() + 2 * reach),
      d_forward(taps, simd::fourier::forward),
      d_inverse(taps, simd::fourier::inverse),
      d_filter(taps),
      d_power(taps),
      d_spectral_power(taps)
{
    require_range("antennas", antennas, 1, max_antennas);
    require_range("false_alarm", false_alarm, 1e-30, 1);
    d_ofdm.modulate(sync_entries(sync_symbol::up), -shape.prefix, d_filter);
    std::ranges::transform(d_forward.run(d_filter), d_filter.begin(),
                           [](sample each) { return std::conj(each) / float(taps); });
}

std::span<sample> beacon_detector::stretch(size_t antenna)
{
    return std::span(d_stretch).subspan(antenna * d_length, d_length);
}

void beacon_detector::load(antenna_spans samples, long first, size_t length)
{
    d_length = length;
    d_stretch.resize(d_antennas * length);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const auto from = samples[antenna].subspan(first, length);
        const auto to = stretch(antenna);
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
        condition(to, length, std::nullopt, to);
    }
}

void beacon_detector::cancel_tones()
{
    d_with_tones = d_stretch;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        d_tones.cancel(stretch(antenna));
    }
}

bool beacon_detector::remove_interference()
{
    // With one of its two tones cancelled, FSK would look like impulses. The notch takes tones too.
    d_stretch.swap(d_with_tones);
    bool has_changed = false;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        has_changed = !d_blanker.blank(stretch(antenna)).empty() || has_changed;
        if (d_notcher.notch(stretch(antenna))) {
            has_changed = true;
            d_blanker.blank(stretch(antenna)); // The neighbour may have hidden more.
        }
    }
    return has_changed;
}

std::span<sample> beacon_detector::analyse(std::span<const sample> samples)
{
    const auto spectrum = d_forward.run(samples);
    std::ranges::fill(d_power, 0);
    std::ranges::fill(d_spectral_power, 0);
    simd::add_powers(samples, 1, d_power.data());
    simd::add_powers(spectrum, 1, d_spectral_power.data());
    return spectrum;
}

void beacon_detector::match(std::span<sample> samples, std::span<float> shares)
{
    const auto peak_share = [](const std::vector<float>& powers) {
        const auto all = Eigen::ArrayXf::Map(powers.data(), taps);
        return all.maxCoeff() / (all.sum() + 1e-30F);
    };
    // Each cure is dear beside the filter itself, so it waits for its sign.
    auto spectrum = analyse(samples);
    if (peak_share(d_power) > impulse_share && !d_blanker.blank(samples).empty()) {
        spectrum = analyse(samples);
    }
    if (peak_share(d_spectral_power) > tone_share) {
        d_tones.cancel(samples);
        spectrum = analyse(samples);
    }
    if (band_notcher::is_uneven(d_spectral_power) && d_notcher.notch(samples)) {
        d_was_notched = true;
        d_blanker.blank(samples);
        spectrum = analyse(samples);
    }
    simd::multiply(spectrum, d_filter.data(), d_inverse.input().data());
    std::ranges::fill(shares, 0);
    simd::add_powers(d_inverse.run().first(shares.size()), 1, shares.data());
    const long best = long(simd::highest_of(shares));
    const float energy = Eigen::ArrayXf::Map(&d_power[best], shape.body).sum();
    Eigen::ArrayXf::Map(shares.data(), std::ssize(shares)) *=
        energy > 1e-20F ? 1 / (shape.body * energy) : 0;
}

std::optional<long> beacon_detector::scan(antenna_spans samples)
{
    load(samples, 0, taps);
    d_was_notched = false;
    d_first.shares.resize(d_antennas * scan_step);
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        match(stretch(antenna), std::span(d_first.shares).subspan(antenna * scan_step, scan_step));
    }
    std::array<float, scan_step> matched{};
    combine(d_first.shares, matched);
    const long best = long(simd::highest_of(matched));
    if (matched[best] > scan_share * d_threshold) {
        return best - shape.prefix - air_format::up_start;
    }
    return std::nullopt;
}

void beacon_detector::correlate(sync_symbol which,
                                double start,
                                double carrier_offset,
                                profile& out)
{
    const std::vector<sample>& sent = sync_entries(which);
    out.taps.resize(d_antennas * taps);
    out.shares.assign(d_antennas * taps, 0);
    out.power.resize(taps);
    std::vector<float> energies;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        const auto entries =
            d_ofdm.demodulate({ stretch(antenna), carrier_offset }, start, advance);
        const float energy = energies.emplace_back(float(simd::totals_of(entries).energy) + 1e-30F);
        for (size_t k = 0; k < entries.size(); k++) {
            // The alternating sign moves no delay to the middle tap.
            entries[k] *= std::conj(sent[k]) * (k % 2 == 0 ? 1.0F : -1.0F);
        }
        const auto response = d_inverse.run(entries);
        simd::copy(response, &out.taps[antenna * taps]);
        simd::add_powers(response, 1 / (energy * shape.subcarriers), &out.shares[antenna * taps]);
    }
    out.weights = combine(out.shares, out.power);
    std::ranges::transform(out.weights, energies, out.weights.begin(), std::divides());
}

std::optional<beacon_estimate> beacon_detector::measure(antenna_spans samples, bool mirrored)
{
    load(samples, air_format::up_start, 2 * shape.length() + 2 * reach);
    if (mirrored) {
        std::ranges::for_each(d_stretch, [](sample& each) { each = std::conj(each); });
    }
    cancel_tones();
    std::optional<beacon_estimate> found = measure_stretch(mirrored);
    if ((!found || found->snr_db < clear_snr_db) && remove_interference()) {
        found = better_of(found, measure_stretch(mirrored));
    }
    return found;
}

std::optional<beacon_estimate> beacon_detector::measure_stretch(bool mirrored)
{
    // Of the first symbol, within the stretch.
    double at = reach;
    double offset = 0;
    const auto correlate_both = [&] {
        correlate(sync_symbol::up, at, offset, d_first);
        correlate(sync_symbol::down, at + shape.length(), offset, d_second);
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
        sample correlation = 0;
        for (size_t antenna = 0; antenna < d_antennas; antenna++) {
            for (size_t tap = antenna * taps + peak - 8; tap <= antenna * taps + peak + 8; tap++) {
                correlation +=
                    d_first.weights[antenna] * std::conj(d_first.taps[tap]) * d_second.taps[tap];
            }
        }
        offset += std::arg(correlation) / (two_pi * shape.length());
        at = std::clamp(at + late / 2, 0.0, 2.0 * reach);
    }
    beacon_estimate found{ { at, offset, 0 }, to_db(snr_of(d_first.power, share)) };
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        found.antenna_snrs.push_back(snr_of(std::span(d_first.shares).subspan(antenna * taps), 0));
    }
    return found;
}

std::optional<double>
beacon_detector::measure_clock(antenna_spans samples, const air_timing& timing, int trailer_start)
{
    const double beacon = timing.start + air_format::down_start;
    long first = std::lround(beacon) - reach;
    load(samples, first, shape.length() + 2 * reach);
    cancel_tones();
    correlate(sync_symbol::down, beacon - double(first), timing.carrier_offset, d_first);
    const double snr = snr_of(d_first.power, d_threshold);
    if (to_db(snr) < clear_snr_db && remove_interference()) {
        correlate(sync_symbol::down, beacon - double(first), timing.carrier_offset, d_second);
        if (snr_of(d_second.power, d_threshold) > snr) {
            std::swap(d_first, d_second);
        }
    }

    const int limit = drift_limit(trailer_start);
    const double expected = timing.start + trailer_start;
    first = std::lround(expected) - limit;
    load(samples, first, shape.length() + 2 * limit);
    cancel_tones();
    const auto measure = [&] {
        return measure_trailer(expected - double(first), timing.carrier_offset, limit);
    };
    std::optional<trailer_estimate> found = measure();
    if ((!found || found->snr_db < clear_snr_db) && remove_interference()) {
        found = better_of(found, measure());
    }
    if (!found) {
        return std::nullopt;
    }
    return found->drift / (trailer_start - air_format::down_start);
}

std::optional<beacon_detector::trailer_estimate>
beacon_detector::measure_trailer(double expected, double carrier_offset, int limit)
{
    double drift = 0;
    for (int round = 0; round < 3; round++) {
        correlate(sync_symbol::trailer, expected + drift, carrier_offset, d_second);
        const double more =
            best_shift(d_first.power, d_second.power, round == 0 ? 2 * limit : 2) / 2;
        drift = std::clamp<double>(drift + more, -limit, limit);
    }
    if (std::ranges::max(near_middle(d_second.power, 4)) < d_threshold) {
        return std::nullopt;
    }
    return trailer_estimate{ drift, to_db(snr_of(d_second.power, d_threshold)) };
}

} // namespace gr::ura
