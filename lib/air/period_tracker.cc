// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/period_tracker.h>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {

// The period is averaged over this many samples.
constexpr long double longest_baseline = 1 << 19;
// From this SNR a trailer is not missed by chance: it is 7 dB over the beacon's threshold.
constexpr double sure_trailer_snr_db = -6;
// A trailer that moves by this many samples shows a lost one. Noise moves it by under 0.1.
constexpr double least_slip = 0.7;
// A start that is predicted over several periods may be off by this many samples for each.
constexpr double drift_per_period = 0.2;

} // namespace

void period_tracker::note_gap()
{
    d_follows_break = true;
    d_grid = grid_state::none;
}

void period_tracker::note_early_beacon()
{
    d_counts.breaks++;
    d_counts.shifts++;
    note_gap();
}

double period_tracker::latest_clock_offset() const
{
    return d_clock_offsets.empty() ? 0 : d_clock_offsets.front();
}

bool period_tracker::has_slipped(double clock_offset) const
{
    return !d_clock_offsets.empty() && std::ranges::all_of(d_clock_offsets, [&](double earlier) {
        return std::abs(clock_offset - earlier) * d_format.trailer_start > least_slip;
    });
}

double period_tracker::note_trailer(std::optional<double> clock_offset, double beacon_snr_db)
{
    d_beacon_is_strong = beacon_snr_db > sure_trailer_snr_db;
    if (d_beacon_is_strong && (!clock_offset || has_slipped(*clock_offset))) {
        d_period = period_state::broken;
        d_counts.breaks++;
    } else if (clock_offset) {
        d_period = period_state::whole;
        d_steady_clock_offset = clock_offset;
    } else {
        d_period = period_state::unknown;
    }
    if (clock_offset) {
        d_counts.trailers++;
        d_clock_offsets.push_front(*clock_offset);
        d_clock_offsets.resize(std::min<size_t>(d_clock_offsets.size(), 2));
    }
    return latest_clock_offset();
}

bool period_tracker::is_off_grid(long double start, double clock_offset) const
{
    const long double period = d_format.period * (1 + clock_offset);
    const long double periods = std::round((start - d_grid_start) / period);
    return std::abs(start - d_grid_start - periods * period) >
           least_slip + drift_per_period * (periods - 1);
}

void period_tracker::follow_grid(long double start)
{
    if (d_grid == grid_state::doubted || d_grid == grid_state::off_once) {
        if (!d_beacon_is_strong || !d_steady_clock_offset) {
            return; // This beacon's time, or the period's length, is too rough to tell.
        }
        const bool is_off = is_off_grid(start, *d_steady_clock_offset);
        if (is_off && d_grid == grid_state::doubted && d_period != period_state::whole) {
            // A change within the beacon itself can put that one beacon off the grid.
            d_grid = grid_state::off_once;
            return;
        }
        d_counts.shifts += uint64_t(is_off);
    }
    d_grid = d_period == period_state::broken ? grid_state::doubted : grid_state::trusted;
    d_grid_start = start;
}

uint64_t period_tracker::note_start(long double start)
{
    follow_grid(start);
    const bool follows_break = std::exchange(d_follows_break, d_period == period_state::broken);
    uint64_t number = 0;
    if (!d_sightings.empty()) {
        // Periods that were missed are counted, if this one lies on their grid.
        const long double elapsed = start - d_sightings.back().start;
        const long double periods =
            std::round(elapsed / (d_format.period * (1 + latest_clock_offset())));
        const bool on_grid = periods >= 1 && std::abs(elapsed - periods * d_format.period) <
                                                 1 + max_clock_offset * elapsed;
        number = d_sightings.back().number + (on_grid ? uint64_t(periods) : 1);
        if (on_grid) {
            d_counts.missed_beacons += follows_break ? 0 : uint64_t(periods) - 1;
        } else {
            // A sender that pauses also leaves the grid, and that is no break. But a pause never
            // makes a period short, and after a steady run it is seldom under one period long.
            const int suspect_periods = d_sightings.size() > 1 ? 2 : 1;
            const bool is_break = !follows_break && elapsed < suspect_periods * d_format.period -
                                                                  air_format::gap / 2.0;
            d_counts.breaks += uint64_t(is_break);
            d_counts.shifts += uint64_t(is_break);
            d_sightings.clear();
        }
    }
    while (d_sightings.size() > 1 && start - d_sightings.front().start > longest_baseline) {
        d_sightings.pop_front();
    }
    d_sightings.push_back({ number, start });
    return number;
}

double period_tracker::period() const
{
    if (d_sightings.size() < 2) {
        return d_format.period * (1 + latest_clock_offset());
    }
    const auto [oldest, newest] = std::pair(d_sightings.front(), d_sightings.back());
    return double((newest.start - oldest.start) / (newest.number - oldest.number));
}

} // namespace gr::ura
