// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_format.h>
#include <gnuradio/ura/blocks/tags.h>

#include <chrono>
#include <deque>

namespace gr::ura {

/*!
 * \brief The periods in which a transmitter may send, oldest first.
 *
 * Each period that the receiver hears grants one that lies a lead later. A radio's buffer may hold
 * less than that lead, and then takes a burst only shortly before its time. So grants wait here.
 */
class burst_schedule
{
public:
    struct grant {
        //! Of the burst's first sample.
        radio_time time;
        air_timing timing;
    };

    //! \param live the radio's clock runs in real time, so the computer's tells how late it is.
    explicit burst_schedule(bool live) : d_live(live) {}

    //! Notes the start of a period that has just been heard, and gives the number of grants that
    //! have run out unused, or that were never made since periods went unheard.
    uint64_t hear(const radio_time& start, double period);
    //! Grants a burst for the period that was heard last.
    void add(const grant& next);
    //! Gives up all grants, as nothing waits for them.
    void clear();

    //! Gives up the grants that it is too late for, and says how many.
    uint64_t expire();
    size_t size() const { return d_grants.size(); }
    std::optional<grant> take();

private:
    using clock = std::chrono::steady_clock;

    //! In seconds from the start of the period that was heard last.
    double radio_now() const;

    bool d_live;
    std::deque<grant> d_grants;
    std::optional<radio_time> d_heard;
    bool d_granted_last = false;
    //! What radio_now() was at d_heard_at.
    double d_lag = 0;
    clock::time_point d_heard_at;
};

} // namespace gr::ura
