// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ura/blocks/frame_ledger.h>
#include <gnuradio/ura/blocks/tags.h>

#include <mutex>

namespace gr::ura {

//! Compares a source's `sent` with a decoder's `frames`, and publishes the totals on `score`.
class scoreboard : public gr::block
{
public:
    struct counters : frame_ledger::totals {
        uint64_t overloaded = 0;
        //! Messages on either port that were not frame reports.
        uint64_t dropped = 0;
    };

    static constexpr size_t max_waiting = frame_ledger::max_waiting;

    scoreboard();

    counters counts() const;
    //! The share of sent messages that were not recovered.
    double pupe() const;
    void reset();

    bool start() override;

private:
    using payloads = frame_ledger::payloads;

    std::optional<std::pair<uint64_t, payloads>> parse(const pmt::pmt_t& report);
    void on_sent(const pmt::pmt_t& report);
    void on_received(const pmt::pmt_t& report);
    void on_system(const pmt::pmt_t& message);

    mutable std::mutex d_mutex;
    frame_ledger d_ledger;
    uint64_t d_overloaded = 0;
    int d_ended_senders = 0;
    drop_counter d_dropped;
};

} // namespace gr::ura
