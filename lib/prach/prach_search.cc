// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_band_finder.h"
#include "prach/prach_band_search.h"
#include <gnuradio/ura/core/distortion.h>
#include <gnuradio/ura/core/require.h>

#include <list>
#include <map>

namespace gr::ura::prach {

namespace {

constexpr double body_time = 1 / subcarrier_spacing;
constexpr double band_width = sequence_length * subcarrier_spacing;
// A band serves the preambles this near its middle, in Hz, which leaves some room for the error
// of the finder.
constexpr double band_reach = (max_carrier_offset - 3) * subcarrier_spacing;
// Each band costs as much as the first, so the one that was longest unused gives way to a new one.
constexpr size_t most_found_bands = 8;
// Each gets this share of the false alarms, and the first band the rest.
constexpr double found_band_share = 0.01;
// A new band starts this many half bodies back, which is before the preamble that showed it.
constexpr size_t kept_hops = 6;
// An alias starts within this many seconds of its preamble, though under another cyclic shift.
// Those of real LTE equipment were 35 dB down or more.
constexpr double alias_time = 20e-6;
constexpr double alias_share = 3e-3;
// Standard deviations by which another band must beat the first, which noise does once in 700.
constexpr double doubt_deviations = 3;
// In bodies: by then every band has reported what it will of a preamble's time.
constexpr double settling_bodies = 6;

} // namespace

class search::stages
{
public:
    explicit stages(const search_options& options);

    void set_false_alarm(double false_alarm);
    void push(std::span<const std::span<const sample>> samples, std::vector<sighting>& found);
    void finish(std::vector<sighting>& found);

private:
    struct searched_band {
        searched_band(const search_options& options, double origin, bool was_found)
            : middle(options.band.frequency_offset),
              origin(origin),
              search(options, !was_found)
        {
        }

        double middle;
        //! The time of its first sample.
        double origin;
        band_search search;
    };
    struct report : weighed_sighting {
        //! The middle of the band that made it.
        double band;
        bool is_settled = false;
    };

    //! Looks for more bands in the latest body of samples.
    void find_bands();
    void feed(searched_band& band, std::span<const std::span<const sample>> samples);
    void collect(const searched_band& band, const std::vector<weighed_sighting>& found);
    void add_band(double middle);
    //! Of several bands that see one preamble, the one with the highest claim reports it.
    double claim_of(const report& one) const;
    //! Whether it is only another band's view of a preamble, or an image of one.
    bool is_echo(const report& one) const;
    void settle(double until, std::vector<sighting>& found);
    double time_of(uint64_t index) const { return double(index) / d_options.band.sample_rate; }

    search_options d_options;
    size_t d_hop;
    std::optional<band_finder> d_finder;
    //! The options' own, and then those that were found, the latest used first.
    std::list<searched_band> d_bands;
    //! With a finder, each antenna's latest samples.
    std::vector<std::vector<sample>> d_latest;
    //! The samples of the hop at hand so far.
    size_t d_fresh = 0;
    uint64_t d_taken = 0;
    std::vector<report> d_reports;
};

search::stages::stages(const search_options& options)
    : d_options(options),
      d_hop(options.band.nearest_body_length() / 2)
{
    d_bands.emplace_back(options, 0, false);
    if (options.find_bands) {
        d_latest.resize(options.antennas);
        d_finder.emplace(options.band.sample_rate, options.cell);
    }
    set_false_alarm(options.false_alarm);
}

void search::stages::set_false_alarm(double false_alarm)
{
    require_range("false_alarm", false_alarm, 1e-30, 0.5);
    d_options.false_alarm = false_alarm;
    for (searched_band& band : d_bands) {
        band.search.set_false_alarm(found_band_share * false_alarm);
    }
    d_bands.front().search.set_false_alarm(
        (d_finder ? 1 - most_found_bands * found_band_share : 1) * false_alarm);
}

void search::stages::collect(const searched_band& band, const std::vector<weighed_sighting>& found)
{
    for (const weighed_sighting& each : found) {
        sighting& what = d_reports.emplace_back(report{ each, band.middle }).what;
        what.start += band.origin;
        if (what.index && !what.timing_advance) {
            what.timing_advance = std::remainder(what.start, subframe_time);
        }
        const double offset = what.frequency - d_options.band.frequency_offset;
        if (std::abs(offset) < (max_carrier_offset + 1) * subcarrier_spacing) {
            what.carrier_offset = offset;
        }
    }
}

void search::stages::feed(searched_band& band, std::span<const std::span<const sample>> samples)
{
    std::vector<weighed_sighting> found;
    band.search.push(samples, found);
    collect(band, found);
}

void search::stages::add_band(double middle)
{
    const double room = (d_options.band.sample_rate - band_width) / 2;
    middle = std::clamp(middle, -room, room);
    const auto near = std::ranges::find_if(d_bands, [&](const searched_band& each) {
        return std::abs(each.middle - middle) <= band_reach;
    });
    if (near != d_bands.end()) {
        if (near != d_bands.begin()) {
            d_bands.splice(std::next(d_bands.begin()), d_bands, near);
        }
        return;
    }
    if (d_bands.size() > most_found_bands) {
        std::vector<weighed_sighting> found;
        d_bands.back().search.finish(found);
        collect(d_bands.back(), found);
        d_bands.pop_back();
    }
    const double origin = time_of(d_taken - d_latest[0].size());
    search_options options = d_options;
    options.band.frequency_offset = middle;
    options.false_alarm *= found_band_share;
    if (options.subframe_start) {
        options.subframe_start = std::remainder(*options.subframe_start - origin, subframe_time);
    }
    const std::vector<std::span<const sample>> latest(d_latest.begin(), d_latest.end());
    feed(*d_bands.emplace(std::next(d_bands.begin()), options, origin, true), latest);
}

void search::stages::find_bands()
{
    for (std::vector<sample>& antenna : d_latest) {
        if (antenna.size() >= 2 * d_hop) {
            std::ranges::for_each(d_finder->find(std::span(antenna).last(2 * d_hop)),
                                  [this](double middle) { add_band(middle); });
        }
    }
    // Waiting for twice as many as are kept moves each sample about once.
    for (std::vector<sample>& antenna : d_latest) {
        if (antenna.size() >= 2 * kept_hops * d_hop) {
            antenna.erase(antenna.begin(), antenna.end() - long(kept_hops * d_hop));
        }
    }
}

double search::stages::claim_of(const report& one) const
{
    // Two bands' energies differ by noise too, so the options' own has the benefit of the doubt,
    // unless it sees the preamble at the very end of its range.
    const bool fits = one.band == d_options.band.frequency_offset &&
                      std::abs(one.what.frequency - one.band) < band_reach;
    const double deviation = std::sqrt(2 / (sequence_length * from_db(one.what.snr_db)));
    return one.energy * (fits ? 1 + doubt_deviations * deviation : 1);
}

bool search::stages::is_echo(const report& one) const
{
    std::map<double, double> strongest_in_band;
    for (const report& other : d_reports) {
        if (std::abs(other.what.start - one.what.start) > body_time) {
            continue;
        }
        // A radio's images and aliases have the same root or the opposite one, and the same time.
        const bool is_opposite = other.what.root + one.what.root == sequence_length;
        const bool is_mirrored = std::abs(other.what.frequency + one.what.frequency) < band_width;
        const bool is_alias = other.band != one.band &&
                              (is_opposite || other.what.root == one.what.root) &&
                              std::abs(other.what.start - one.what.start) < alias_time;
        if ((is_opposite && is_mirrored && one.energy < most_distortion * other.energy) ||
            (is_alias && one.energy < alias_share * other.energy)) {
            return true;
        }
        if (other.what.root == one.what.root && std::abs(other.band - one.band) < band_width) {
            strongest_in_band[other.band] =
                std::max(strongest_in_band[other.band], claim_of(other));
        }
    }
    // A band that holds part of a preamble sees it too, but weaker and at a wrong delay.
    return std::ranges::max_element(strongest_in_band, {}, [](const auto& each) {
               return each.second;
           })->first != one.band;
}

void search::stages::settle(double until, std::vector<sighting>& found)
{
    for (report& each : d_reports) {
        if (!each.is_settled && each.what.start < until) {
            each.is_settled = true;
            if (!is_echo(each)) {
                found.push_back(each.what);
            }
        }
    }
    std::erase_if(d_reports,
                  [&](const report& each) { return each.what.start < until - 2 * body_time; });
}

void search::stages::push(std::span<const std::span<const sample>> samples,
                          std::vector<sighting>& found)
{
    for (size_t at = 0; at < samples[0].size();) {
        const size_t count = std::min(samples[0].size() - at, d_hop - d_fresh);
        std::vector<std::span<const sample>> parts;
        for (const auto antenna : samples) {
            parts.push_back(antenna.subspan(at, count));
        }
        for (searched_band& band : d_bands) {
            feed(band, parts);
        }
        for (size_t antenna = 0; antenna < d_latest.size(); antenna++) {
            d_latest[antenna].insert(d_latest[antenna].end(), parts[antenna].begin(),
                                     parts[antenna].end());
        }
        at += count;
        d_taken += count;
        d_fresh += count;
        if (d_fresh == d_hop) {
            d_fresh = 0;
            find_bands();
            settle(time_of(d_taken) - settling_bodies * body_time, found);
        }
    }
}

void search::stages::finish(std::vector<sighting>& found)
{
    find_bands();
    for (searched_band& band : d_bands) {
        std::vector<weighed_sighting> last;
        band.search.finish(last);
        collect(band, last);
    }
    settle(INFINITY, found);
}

search::search(const search_options& options) : d_stages(std::make_unique<stages>(options)) {}

search::~search() = default;

void search::set_false_alarm(double false_alarm) { d_stages->set_false_alarm(false_alarm); }

std::vector<sighting> search::push(std::span<const std::span<const sample>> samples)
{
    std::vector<sighting> found;
    d_stages->push(samples, found);
    return found;
}

std::vector<sighting> search::finish()
{
    std::vector<sighting> found;
    d_stages->finish(found);
    return found;
}

} // namespace gr::ura::prach
