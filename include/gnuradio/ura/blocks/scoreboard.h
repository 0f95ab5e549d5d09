// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ura/blocks/tags.h>

#include <map>
#include <mutex>

namespace gr::ura {

//! Compares a source's `sent` with a decoder's `frames`, and publishes the totals on `score`.
class scoreboard : public gr::block
{
public:
    struct counters {
        uint64_t frames = 0;
        uint64_t sent = 0;
        uint64_t recovered = 0;
        uint64_t false_outputs = 0;
        uint64_t overloaded = 0;
        //! Frames that the decoder never reported. Their messages count as missed.
        uint64_t lost = 0;
        //! Messages on either port that were not frame reports.
        uint64_t dropped = 0;
    };

    //! Sent frames that wait for the decoder. Beyond this the oldest are lost.
    static constexpr size_t max_waiting = 4096;

    scoreboard();

    counters counts() const;
    //! The share of sent messages that were not recovered.
    double pupe() const;
    void reset();

private:
    using payloads = std::vector<std::vector<uint8_t>>;

    std::optional<std::pair<uint64_t, payloads>> parse(const pmt::pmt_t& report);
    void on_sent(const pmt::pmt_t& report);
    void on_received(const pmt::pmt_t& report);
    void on_system(const pmt::pmt_t& message);
    void lose_oldest();

    mutable std::mutex d_mutex;
    counters d_counts;
    std::map<uint64_t, payloads> d_waiting;
    int d_ended_senders = 0;
    drop_counter d_dropped;
};

} // namespace gr::ura
