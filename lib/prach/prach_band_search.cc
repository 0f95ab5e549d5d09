// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_band_search.h"
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <numeric>

namespace gr::ura::prach {

namespace {

constexpr int prefix = baseband::prefix;
constexpr int subframe = 1280;

// Windows half a body apart hold 80% of any preamble or more, and half a subcarrier of offset
// leaves 40% in the peak, so a first look asks for less.
constexpr int scan_step = baseband::body / 2;
constexpr float scan_share = 0.6F;
constexpr int rough_pieces = 4;
constexpr int lookahead = baseband::body + scan_step + correlator::burst + 2 * prefix;
// Preambles and failed candidates for each window, which bounds its time.
constexpr int most_rounds = 64;
constexpr int most_failures = 3;
// What cancelling leaves of a preamble lies this close to it, or is as weak as distortion.
constexpr double same_path = 3 * chip;

// With no subframe to go by, noise passes three times as often, as measured.
constexpr double chances_between_windows = 3;
// The formula for the threshold is met with nothing to spare on two antennas.
constexpr double safety = 1.5;

} // namespace

band_search::band_search(const search_options& options, bool middle_is_known)
    : d_options(options),
      d_samples(options.band, options.antennas),
      d_correlator(d_samples),
      d_estimator(d_correlator, options.antennas, options.cell, middle_is_known),
      d_roots(sequence_length - 1)
{
    require(options.cell || !options.subframe_start,
            "subframe_start needs the cell's logical_root and n_cs");
    require_range("subframe_start", options.subframe_start.value_or(0), -1e6, 1e6);
    std::iota(d_roots.begin(), d_roots.end(), 1);
    if (options.cell) {
        d_roots = options.cell->roots();
    }
    set_false_alarm(options.false_alarm);
    const double first = options.subframe_start.value_or(0) * baseband::rate + prefix;
    d_next =
        options.subframe_start ? first - subframe * std::floor(first / subframe) - prefix : -prefix;
}

void band_search::set_false_alarm(double false_alarm)
{
    // Over delay and carrier offset, noise has about (pi / 3) t exp(-t) peaks above a high level t
    // for each step of the sequence. That is the Euler characteristic of a chi-square field.
    const double steps = double(d_roots.size()) * sequence_length *
                         (d_options.subframe_start ? 1 : chances_between_windows);
    const double rough_level = gamma_threshold(d_options.antennas, std::log(steps / false_alarm));
    const double chances =
        safety * steps * std::numbers::pi / 3 * (rough_level + std::log(rough_level));
    d_threshold = float(gamma_threshold(d_options.antennas, std::log(chances / false_alarm)) /
                        (sequence_length * d_options.antennas));
    d_screen.reset();
    if (const int lags = root_screen::lags_for(d_threshold, d_options.antennas);
        lags > 0 && !d_options.cell) {
        d_screen.emplace(lags);
    }
}

std::vector<int> band_search::screened_roots()
{
    std::vector<std::pair<float, int>> ranked;
    for (const int root : d_screen->likeliest(d_correlator.window())) {
        ranked.emplace_back(d_correlator.rough_height(root), root);
    }
    std::ranges::sort(ranked, std::greater());
    // No more than this many are tried in a round.
    std::vector<int> roots(most_failures);
    std::ranges::transform(std::span(ranked).first(roots.size()), roots.begin(),
                           [](const auto& each) { return each.second; });
    return roots;
}

std::vector<correlator::peak> band_search::ranked_peaks()
{
    std::vector<correlator::peak> peaks;
    for (const int root : d_screen ? screened_roots() : d_roots) {
        if (const auto peak = d_correlator.strongest(root); peak.share > scan_share * d_threshold) {
            peaks.push_back(peak);
        }
    }
    std::ranges::stable_sort(peaks, std::greater(), &correlator::peak::share);
    return peaks;
}

std::optional<band_search::candidate> band_search::confirm(const correlator::peak& peak)
{
    int64_t window = std::llround(d_next) + prefix;
    if (!d_options.subframe_start) {
        const int64_t start = d_correlator.locate(peak, window - prefix, rough_pieces).best();
        // A later preamble is left to the window that holds more of it.
        if (start > window + scan_step) {
            return std::nullopt;
        }
        window = start + prefix / 2;
    }
    const correlator::peak tuned = d_estimator.tune(peak.root, window);
    if (!(tuned.share > d_threshold) || !d_correlator.is_steady(tuned)) {
        return std::nullopt;
    }
    const estimator::estimate whole = d_estimator.resolve(
        tuned, window, d_options.subframe_start ? std::optional(d_next) : std::nullopt);
    return candidate{ whole, tuned.phase, whole.peak.share * d_correlator.energy() };
}

bool band_search::is_leftover(const candidate& what) const
{
    return std::ranges::any_of(d_recent, [&](const candidate& other) {
        const bool overlaps = other.peak.root == what.peak.root &&
                              std::abs(other.start - what.start) < baseband::body;
        const bool close = std::abs(std::remainder(other.apparent_phase - what.apparent_phase,
                                                   baseband::body)) < same_path;
        return overlaps && (close || (what.index && what.index == other.index) ||
                            what.energy < most_distortion * other.energy);
    });
}

sighting band_search::describe(const candidate& what, double snr) const
{
    sighting made{ what.peak.root, what.start / baseband::rate, to_db(snr), what.index };
    if (what.index && d_options.subframe_start) {
        made.timing_advance = (what.start - d_next) / baseband::rate;
    }
    made.frequency = d_options.band.frequency_offset + what.peak.frequency * subcarrier_spacing;
    return made;
}

void band_search::examine(std::vector<weighed_sighting>& found)
{
    const int64_t window = std::llround(d_next) + prefix;
    const size_t first = found.size();
    for (int round = 0; round < most_rounds && d_correlator.open(window); round++) {
        const std::vector<correlator::peak> peaks = ranked_peaks();
        std::optional<candidate> what;
        for (size_t tried = 0; !what && tried < std::min<size_t>(peaks.size(), most_failures);) {
            what = confirm(peaks[tried++]);
        }
        if (!what) {
            return;
        }
        const double snr = d_correlator.cancel(what->peak, std::llround(what->start));
        if (!is_leftover(*what) && (what->index || !d_options.cell)) {
            // Those that were cancelled before this one took it for noise.
            for (weighed_sighting& earlier : std::span(found).subspan(first)) {
                const double apart = std::abs(earlier.what.start * baseband::rate - what->start);
                const double shared = std::max(0.0, 1 - apart / (prefix + baseband::body));
                earlier.what.snr_db += to_db(1 + snr * shared);
            }
            found.push_back({ describe(*what, snr), what->energy });
            d_recent.push_back(*what);
        }
    }
}

void band_search::advance(std::vector<weighed_sighting>& found)
{
    while (d_next + prefix + lookahead <= double(d_samples.end())) {
        examine(found);
        d_next += d_options.subframe_start ? subframe : scan_step;
        const auto oldest = int64_t(d_next) - int64_t(3) * baseband::body;
        d_samples.discard_before(oldest);
        std::erase_if(d_recent, [&](const candidate& each) { return each.start < double(oldest); });
    }
}

void band_search::push(std::span<const std::span<const sample>> samples,
                       std::vector<weighed_sighting>& found)
{
    for (size_t taken = 0; taken < samples[0].size();) {
        taken += d_samples.push(samples, taken);
        advance(found);
    }
}

void band_search::finish(std::vector<weighed_sighting>& found)
{
    const auto last = double(d_samples.end());
    while (d_next < last) {
        d_samples.pad();
        advance(found);
    }
}

} // namespace gr::ura::prach
