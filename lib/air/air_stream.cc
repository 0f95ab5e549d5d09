// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/air_stream.h>
#include <gnuradio/ura/simd/interleaved.h>

namespace gr::ura {

air_stream::air_stream(const code& code, const options& options)
    : d_frames(code, options.decoding, options.level, options.threads, options.live),
      d_listener(code,
                 { .mode = options.mode,
                   .antennas = options.decoding.antennas,
                   .equalise = options.equalise },
                 options.sample_rate)
{
    d_listener.follow_decoder([this] { return d_frames.counts(); }, options.other_codes);
}

void air_stream::push(antenna_spans samples)
{
    require_all_antennas(samples);
    d_listener.push(
        samples, [this](const air_frame& frame, const stream_time& start) { queue(frame, start); });
}

void air_stream::queue(const air_frame& frame, const stream_time& start)
{
    if (d_watcher) {
        d_watcher(frame, start);
    }
    // Frames that are finished must not count as a backlog.
    while (set_aside({})) {
    }
    while (!d_frames.may_begin_frame()) {
        set_aside(one_wait);
    }
    if (const std::span<sample> room = d_frames.begin_frame(); !room.empty()) {
        simd::copy(frame.samples, room.data());
    }
    d_frames.end_frame({ frame.number, start, frame.noise_power, frame.users_share.value_or(1),
                         frame.interfered });
}

bool air_stream::set_aside(std::chrono::microseconds patience)
{
    std::optional<timed_result> result = d_frames.take(patience);
    if (result) {
        d_ready.push_back(std::move(*result));
    }
    return result.has_value();
}

std::optional<timed_result> air_stream::take(std::chrono::microseconds patience)
{
    if (d_ready.empty() && !set_aside(patience)) {
        return std::nullopt;
    }
    timed_result oldest = std::move(d_ready.front());
    d_ready.pop_front();
    return oldest;
}

void air_stream::pause()
{
    finish();
    d_frames.release();
}

void air_stream::reset()
{
    take_all();
    d_frames.reset_counts();
    d_listener.reset();
}

} // namespace gr::ura
