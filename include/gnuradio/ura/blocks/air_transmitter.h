// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_modulator.h>
#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/burst_schedule.h>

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
        //! The radio's clock runs in real time. A burst that is already late is then kept from the
        //! radio, since some radios would send its tail.
        bool live = false;
        //! While no frame waits, periods of zeros leave, so that the stream can be added to others.
        bool silence = false;
        //! While no frame waits, periods with empty slots leave, so that receivers stay locked.
        bool idle_beacons = false;
    };

    air_transmitter(const code& code, const options& options);

    uint64_t frames() const { return d_frames; }
    //! Messages on `timing` that were not from an air_receiver.
    uint64_t dropped() const { return d_dropped.count(); }
    //! Periods in which nothing was sent though a frame waited: it was too late, or the period
    //! that would have granted it was not heard.
    uint64_t skipped() const { return d_skipped.count(); }

private:
    void resume() override;
    bool fills_gaps() const override;
    void fill_gap() override;
    void skip(uint64_t periods);
    //! Whether a frame waits, or is on its way in or out.
    bool has_backlog() const;
    void on_timing(const pmt::pmt_t& message);
    bool is_ready() override;
    void process(std::span<sample> frame, const std::vector<tag_t>& tags) override;

    options d_options;
    air_modulator d_modulator;
    //! The period that leaves while no frame waits, if any does.
    std::vector<sample> d_idle;
    burst_schedule d_schedule;
    std::atomic<uint64_t> d_frames = 0;
    drop_counter d_dropped;
    drop_counter d_skipped;
};

} // namespace gr::ura
