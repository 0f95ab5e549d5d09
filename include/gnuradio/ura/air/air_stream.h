// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_listener.h>
#include <gnuradio/ura/air/frame_queue.h>

namespace gr::ura {

//! The stream decoder of any framed code: it finds the periods, and decodes their frames.
class air_stream : public stream_decoder
{
public:
    struct options {
        double sample_rate = 1e6;
        framing mode = framing::beacon;
        //! Under beacon framing, take the beacon's multipath for every user's, and undo it.
        bool equalise = true;
        //! With the number of antennas. Its max_delay should be the code's default_delay().
        decoder_options decoding{};
        effort level = effort::normal;
        int threads = 1;
        //! The source cannot wait, so when behind, lower the effort and then drop frames.
        bool live = false;
        //! While nothing is decoded, the sender's code is looked for among these.
        std::vector<named_code> other_codes{};
    };

    air_stream(const code& code, const options& options);

    air_listener& listener() { return d_listener; }
    frame_queue& frames() { return d_frames; }

    //! `handler` then sees each frame as soon as it is cut, before it is decoded.
    void watch_frames(air_listener::frame_handler handler) { d_watcher = std::move(handler); }

    int antennas() const override { return d_listener.antennas(); }
    double sample_rate() const override { return d_listener.sample_rate(); }
    bool set_time(const clock_time& time) override { return d_listener.set_time(time); }
    void push(antenna_spans samples) override;
    void finish() override { d_listener.finish(); }
    std::optional<timed_result> take(std::chrono::microseconds patience) override;
    bool has_results() const override { return !d_ready.empty() || d_frames.pending() > 0; }
    bool holds_back() const override { return false; }
    void pause() override;
    void reset() override;
    stream_status status() const override { return d_listener.status(); }
    bool locked() const override { return d_listener.locked(); }
    double thread_seconds() const override { return d_frames.decoders().thread_seconds(); }

private:
    void queue(const air_frame& frame, const stream_time& start);
    //! Moves one result from the queue to d_ready, if it comes within `patience`.
    bool set_aside(std::chrono::microseconds patience);

    frame_queue d_frames;
    air_listener d_listener;
    air_listener::frame_handler d_watcher;
    //! Results that made room for later frames of one push.
    std::deque<timed_result> d_ready;
};

} // namespace gr::ura
