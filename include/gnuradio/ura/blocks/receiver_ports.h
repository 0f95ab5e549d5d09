// SPDX-License-Identifier: GPL-3.0-or-later
// What the receiving blocks publish and log. docs/blocks.md describes the ports.
#pragma once

#include <gnuradio/ura/air/diagnosis.h>
#include <gnuradio/ura/blocks/tags.h>

#include <mutex>
#include <set>

namespace gr::ura {

//! The port `status`, and the log of the diagnosis.
class status_port
{
public:
    status_port(basic_block& block, gr::logger& log, double sample_rate);

    //! Notes more samples, and says whether the status is due, as it is when the lock changes.
    bool is_due(size_t samples, bool locked);

    void publish(const stream_status& status);

    //! Logs those causes that are new. Any thread may call this.
    void log(const std::vector<std::string>& diagnosis) const;

    void log_gap() { d_gaps.add(d_log, "the source lost samples"); }

private:
    basic_block& d_block;
    gr::logger& d_log;
    int64_t d_interval;
    int64_t d_samples_until_due = 0;
    bool d_locked = false;
    drop_counter d_gaps;
    mutable std::mutex d_logged_mutex;
    mutable std::set<std::string> d_logged;
};

//! The ports `pdus`, `frames` and `text`, and the log of what a decoder had to give up.
class message_ports
{
public:
    //! \param pad payloads were padded, so PDUs leave without the zero bytes at their ends.
    message_ports(basic_block& block, gr::logger& log, bool pad);

    //! \param so_far the decoder's counts.
    void publish(const timed_result& result, const decoding_report& so_far);

    //! Messages that did not leave on `text`, since no more symbols may be made.
    uint64_t dropped_texts() const { return d_dropped_texts.count(); }

private:
    void publish_texts(const frame_result& result);

    basic_block& d_block;
    gr::logger& d_log;
    bool d_pad;
    drop_counter d_hurried;
    drop_counter d_dropped;
    drop_counter d_dropped_texts;
    failure_counter d_failed;
};

//! The message on `timing` for a frame.
pmt::pmt_t timing_message(const air_frame& frame, const stream_time& start, double sample_rate);

//! The beacons that a message on `bursts` calls late or skipped.
uint64_t late_beacons_in(const pmt::pmt_t& counts);

/*!
 * \brief Gives `set_time` the `rx_time` tags on item `first`.
 *
 * \return the items from there to the next such tag, or `count` if that is less.
 */
size_t follow_time_tags(const std::vector<tag_t>& tags,
                        uint64_t first,
                        size_t count,
                        const std::function<void(const clock_time&)>& set_time);

} // namespace gr::ura
