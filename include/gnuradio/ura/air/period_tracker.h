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

    //! What a period's trailer says about its length.
    enum class period_state : uint8_t {
        whole,  //!< the trailer stood where it should
        broken, //!< the beacon was strong, and yet the trailer had moved or was missing
        unknown //!< the trailer was missing, but a weak signal explains that
    };

    //! Whether the periods still start on their grid: at whole periods after d_grid_start.
    enum class grid_state : uint8_t {
        none,    //!< no beacon has come since the stream began, or since a gap
        trusted, //!< the last period was not broken
        doubted, //!< a period broke, and the next strong beacon will tell whether the grid moved
        off_once //!< that beacon was off the grid, but its own period was not whole either
    };

    //! The clock offset of the last trailer, or 0 before the first.
    double latest_clock_offset() const;
    //! Whether a trailer has moved against both of the last two, as it does when samples are lost.
    bool has_slipped(double clock_offset) const;
    bool is_off_grid(long double start, double clock_offset) const;
    //! Takes the grid to its next state, and counts a shift if the present period shows one.
    void follow_grid(long double start);

    air_format d_format;
    //! Recent beacons that lie whole periods apart.
    std::deque<sighting> d_sightings;
    //! The clock offsets of the last two trailers, the latest first, and of the last whole period.
    std::deque<double> d_clock_offsets;
    std::optional<double> d_steady_clock_offset;

    period_state d_period = period_state::unknown;
    bool d_beacon_is_strong = false;
    //! A break or a gap came just before the present period, and has been counted already.
    bool d_follows_break = false;
    grid_state d_grid = grid_state::none;
    long double d_grid_start = 0;
    counters d_counts;
};

} // namespace gr::ura
