// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_modulator.h>
#include <gnuradio/ura/air/synchroniser.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>

#include <mutex>

namespace gr::ura {

//! Frames go in; periods of OFDM samples come out, each with a `burst_length` tag.
class air_transmitter : public chunk_block<sample, sample>
{
public:
    struct options {
        air_parts parts = air_parts::all;
        //! Each frame waits for a message on `timing`, and leaves as a burst with a `tx_time`.
        bool timed = false;
        double sample_rate = 1e6;
        //! The least time from that message to the burst, in seconds.
        double lead = 0.1;
        //! Timed bursts leave this many samples early, to make up for the radio's own delay.
        double advance = 0;
        //! Timed bursts cease after this many, unless it is 0. The stream stays open, so that the
        //! radio can still report on the last of them.
        uint64_t max_bursts = 0;
    };

    air_transmitter(const code& code, const options& options);

    uint64_t frames() const { return d_frames; }
    //! Messages on `timing` that were not from an air_receiver.
    uint64_t dropped() const { return d_dropped.count(); }

private:
    struct grant {
        radio_time time;
        air_timing timing;
    };

    void on_timing(const pmt::pmt_t& message);
    bool is_ready() override;
    void process(std::span<sample> frame, const std::vector<tag_t>& tags) override;

    options d_options;
    air_modulator d_modulator;
    bool d_waiting = false;
    std::optional<grant> d_grant;
    std::atomic<uint64_t> d_frames = 0;
    drop_counter d_dropped;
};

/*!
 * \brief A radio's samples go in, on one input an antenna. Frames come out, if the outputs are
 * connected, and a message on `timing` for each.
 */
class air_receiver : public buffered_block<sample, sample>
{
public:
    struct counters : synchroniser::counters {
        //! Jumps in `rx_time`: the radio overflowed.
        uint64_t gaps = 0;
    };

    air_receiver(const code& code, const synchroniser::options& options, double sample_rate);

    counters counts() const;

private:
    size_t take(const input_window<sample>& input) override;
    void anchor(const radio_time& time);
    void publish(const air_frame& frame);

    size_t d_antennas;
    double d_sample_rate;
    synchroniser d_synchroniser;
    //! The time of the first sample since the synchroniser restarted, if the source gives time.
    std::optional<radio_time> d_anchor;
    uint64_t d_since_anchor = 0;
    mutable std::mutex d_counts_mutex;
    synchroniser::counters d_counts;
    drop_counter d_gaps;
};

} // namespace gr::ura
