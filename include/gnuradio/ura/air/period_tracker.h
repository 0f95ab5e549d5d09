// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_format.h>

#include <deque>

namespace gr::ura {

//! Numbers the periods whose beacons were heard, and notices when their timing breaks.
class period_tracker
{
public:
    struct counters {
        //! Periods whose trailer stood where this code has it.
        uint64_t trailers = 0;
        //! Periods that did not last as long as they should.
        uint64_t breaks = 0;
        //! Those after which the beacons came off their old grid. A trailer is also lost when the
        //! level or the carrier changes within a period, but that leaves the grid where it was.
        uint64_t shifts = 0;
        //! Periods that passed unheard between two that were heard.
        uint64_t missed_beacons = 0;
    };

    explicit period_tracker(const air_format& format) : d_format(format) {}

    const counters& counts() const { return d_counts; }

    //! The source said that it lost samples, so what that breaks is not counted again.
    void note_gap();
    //! A beacon came before the last one's period had ended.
    void note_early_beacon();
    //! Takes the clock offset that a trailer shows, if there was one. Returns the one to use.
    double note_trailer(std::optional<double> clock_offset, double beacon_snr_db);
    //! Takes the start of the same period on the radio's clock, and returns its number.
    uint64_t note_start(long double start);

    //! The best estimate of a period's length, in samples.
    double period() const;

private:
    struct sighting {
        uint64_t number;
        long double start;
    };

    //! Counts a shift if the period at hand shows one.
    void follow_grid(long double start);

    air_format d_format;
    //! Recent beacons that lie whole periods apart.
    std::deque<sighting> d_sightings;
    //! Of the last two trailers, the latest first.
    std::deque<double> d_clock_offsets;
    //! The period at hand is broken, and the one before it was or had a gap.
    bool d_broken = false;
    bool d_excused = false;
    //! Of the period at hand: its beacon is strong, and its trailer stood where it should.
    bool d_is_strong = false;
    bool d_is_whole = false;

    //! Where the periods started before the first break that is neither confirmed nor cleared.
    struct grid {
        long double start;
        //! A break has come since, and a beacon that lay off this grid.
        bool is_in_doubt = false;
        bool was_left = false;
    };
    std::optional<grid> d_grid;
    //! Of the last period that was whole.
    std::optional<double> d_steady_clock_offset;
    counters d_counts;
};

} // namespace gr::ura
