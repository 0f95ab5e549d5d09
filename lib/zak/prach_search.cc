// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/prach_correlator.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>
#include <gnuradio/ura/zak/prach_search.h>

#include <deque>
#include <numeric>

namespace gr::ura::prach {

namespace {

constexpr int prefix = baseband::prefix;
constexpr int subframe = 1280;
//! Baseband samples in one step of the sequence.
constexpr double chip = double(baseband::body) / sequence_length;

// Windows half a body apart hold 80% of any preamble or more, so a first look asks for less.
constexpr int scan_step = baseband::body / 2;
constexpr float scan_share = 0.6F;
constexpr int lookahead = baseband::body + correlator::burst + prefix;
// Preambles and failed candidates for each window, which bounds its time.
constexpr int most_rounds = 64;
constexpr int most_failures = 3;
// A preamble this many steps early still belongs to its own cyclic shift.
constexpr double early = 1.5;
// What cancelling leaves of a preamble lies this close to it, or this far under it.
constexpr double same_path = 3 * chip;
constexpr double leftover_share = 0.03;

double wrapped(double value, double period) { return value - period * std::floor(value / period); }

} // namespace

class search::stages
{
public:
    explicit stages(const search_options& options);

    baseband samples;

    //! Examines every window whose samples are all there.
    void advance(std::vector<sighting>& found);
    void end_stream(std::vector<sighting>& found);

private:
    struct candidate {
        correlator::peak peak;
        int64_t start = 0;
        std::optional<int> index{};
        double exact_start = 0;
    };
    struct memory {
        candidate what;
        double energy;
    };

    std::vector<correlator::peak> ranked_peaks(float least);
    void examine(std::vector<sighting>& found);
    std::optional<candidate> confirm(const correlator::peak& peak);
    //! Names the cyclic shift under which the preamble starts nearest to `start`, or just after it.
    void name(candidate& what, double start, bool nearest) const;
    bool is_leftover(const candidate& what, double energy) const;

    search_options d_options;
    correlator d_correlator;
    std::vector<int> d_roots;
    float d_threshold;
    //! Of the next window's preamble: its subframe's start if that is known.
    double d_next;
    std::deque<memory> d_recent;
};

search::stages::stages(const search_options& options)
    : samples(options.band, options.antennas),
      d_options(options),
      d_correlator(samples)
{
    require_range("false_alarm", options.false_alarm, 1e-30, 0.5);
    require(options.cell || !options.subframe_start,
            "subframe_start needs the cell's logical_root and n_cs");
    require_range("subframe_start", options.subframe_start.value_or(0), -1e6, 1e6);
    if (options.cell) {
        for (int index = 0; index < preambles_per_cell; index += options.cell->shifts_per_root()) {
            d_roots.push_back(options.cell->sequence(index).first);
        }
    } else {
        d_roots.resize(sequence_length - 1);
        std::iota(d_roots.begin(), d_roots.end(), 1);
    }
    // Between whole lags, and between windows, noise has further chances.
    const double chances =
        double(d_roots.size()) * correlator::lags * (options.subframe_start ? 1.25 : 12);
    d_threshold = float(gamma_threshold(options.antennas, std::log(chances / options.false_alarm)) /
                        (sequence_length * options.antennas));
    d_next = options.subframe_start
                 ? wrapped(*options.subframe_start * baseband::rate + prefix, subframe) - prefix
                 : -prefix;
}

std::vector<correlator::peak> search::stages::ranked_peaks(float least)
{
    std::vector<correlator::peak> peaks;
    for (const int root : d_roots) {
        if (const auto peak = d_correlator.strongest(root); peak.share > least) {
            peaks.push_back(peak);
        }
    }
    std::ranges::stable_sort(peaks, std::greater(), &correlator::peak::share);
    return peaks;
}

void search::stages::name(candidate& what, double start, bool nearest) const
{
    const cell& cell = *d_options.cell;
    // A cyclic shift makes the root's period begin that much before the body does.
    const double ahead = wrapped((start + prefix - what.peak.phase) / chip, sequence_length);
    const auto first =
        int(std::ranges::find(d_roots, what.peak.root) - d_roots.begin()) * cell.shifts_per_root();
    double least = INFINITY;
    for (int index = first; index < std::min(first + cell.shifts_per_root(), preambles_per_cell);
         index++) {
        const double offset = cell.sequence(index).second - ahead;
        const double late = nearest ? std::remainder(offset, sequence_length)
                                    : wrapped(offset + early, sequence_length) - early;
        if (std::abs(late) < least && (nearest || cell.n_cs() == 0 || late < cell.n_cs() - early)) {
            least = std::abs(late);
            what.index = index;
            what.exact_start = start + late * chip;
        }
    }
}

std::optional<search::stages::candidate> search::stages::confirm(const correlator::peak& peak)
{
    const int64_t window = std::llround(d_next) + prefix;
    candidate what{ peak };
    if (d_options.subframe_start) {
        what.exact_start = d_next;
        name(what, d_next, false);
        what.start = std::llround(what.exact_start);
        d_correlator.open(window);
    } else {
        what.start = d_correlator.locate(peak, window - prefix);
        what.exact_start = double(what.start);
        // A later preamble is left to the window that holds more of it.
        if (what.start > window + scan_step || !d_correlator.open(what.start + prefix / 2)) {
            return std::nullopt;
        }
        what.peak = d_correlator.strongest(peak.root);
        if (d_options.cell) {
            name(what, what.exact_start, true);
        }
    }
    if (what.peak.share > d_threshold && d_correlator.is_steady(what.peak)) {
        return what;
    }
    return std::nullopt;
}

bool search::stages::is_leftover(const candidate& what, double energy) const
{
    return std::ranges::any_of(d_recent, [&](const memory& other) {
        const bool overlaps = other.what.peak.root == what.peak.root &&
                              std::abs(other.what.start - what.start) < baseband::body;
        const bool close = std::abs(std::remainder(other.what.peak.phase - what.peak.phase,
                                                   baseband::body)) < same_path;
        return overlaps && (close || (what.index && what.index == other.what.index) ||
                            energy < leftover_share * other.energy);
    });
}

void search::stages::examine(std::vector<sighting>& found)
{
    const int64_t window = std::llround(d_next) + prefix;
    const float least = d_threshold * (d_options.subframe_start ? 1 : scan_share);
    bool changed = true;
    for (int round = 0; changed && round < most_rounds && d_correlator.open(window); round++) {
        changed = false;
        int failures = 0;
        for (const correlator::peak& peak : ranked_peaks(least)) {
            const auto what = confirm(peak);
            if (what) {
                const double energy = what->peak.share * d_correlator.energy();
                const double snr = d_correlator.cancel(what->peak, what->start);
                if (!is_leftover(*what, energy) && (what->index || !d_options.cell)) {
                    const double origin = d_options.subframe_start
                                              ? d_next
                                              : subframe * std::round(what->exact_start / subframe);
                    found.push_back(
                        { what->peak.root, what->exact_start / baseband::rate, to_db(snr),
                          what->index,
                          what->index ? std::optional((what->exact_start - origin) / baseband::rate)
                                      : std::nullopt });
                    d_recent.push_back({ *what, energy });
                }
                changed = true;
            }
            if (changed || ++failures == most_failures) {
                break;
            }
        }
    }
}

void search::stages::advance(std::vector<sighting>& found)
{
    while (d_next + prefix + lookahead <= double(samples.end())) {
        examine(found);
        d_next += d_options.subframe_start ? subframe : scan_step;
        const auto oldest = int64_t(d_next) - int64_t(2) * baseband::body;
        samples.discard_before(oldest);
        std::erase_if(d_recent, [&](const memory& each) { return each.what.start < oldest; });
    }
}

void search::stages::end_stream(std::vector<sighting>& found)
{
    const auto last = double(samples.end());
    while (d_next < last) {
        samples.pad();
        advance(found);
    }
}

search::search(const search_options& options) : d_stages(std::make_unique<stages>(options)) {}

search::~search() = default;

std::vector<sighting> search::push(std::span<const std::span<const sample>> samples)
{
    std::vector<sighting> found;
    for (size_t taken = 0; taken < samples[0].size();) {
        taken += d_stages->samples.push(samples, taken);
        d_stages->advance(found);
    }
    return found;
}

std::vector<sighting> search::finish()
{
    std::vector<sighting> found;
    d_stages->end_stream(found);
    return found;
}

} // namespace gr::ura::prach
