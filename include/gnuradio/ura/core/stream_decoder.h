// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>
#include <gnuradio/ura/core/stream_clock.h>

#include <chrono>
#include <exception>

namespace gr::ura {

//! The same stretch of samples from each antenna.
using antenna_spans = std::span<const std::span<const sample>>;

//! The detections that began together in a stream: those of one frame, or one preamble.
struct timed_result : frame_result, stream_time {
    //! Of a framed code.
    std::optional<uint64_t> frame{};
    //! What the decoder threw, if it failed here. There are then no detections.
    std::exception_ptr failure{};
};

//! Counters, in the order in which a user should see them.
using named_counts = std::vector<std::pair<const char*, uint64_t>>;

//! What a stream decoder has learnt about its input.
struct stream_status {
    named_counts counts;
    //! A sentence for each thing that is wrong. They hold no counts, so that each stays the same.
    std::vector<std::string> diagnosis;
    //! The latest measurements, such as a beacon's `snr_db`.
    named_values readings{};
};

//! A field or a reading that may be absent.
template <class Number>
named_value to_value(const std::optional<Number>& number)
{
    using stored = std::conditional_t<std::is_integral_v<Number>, int64_t, double>;
    return number ? named_value(stored(*number)) : named_value();
}

//! The diagnosis of a stream whose time has jumped.
inline constexpr const char* source_lost_samples = "the source reported that it lost samples";

/*!
 * \brief Listens to the air: samples are pushed in, and timed detections come out.
 *
 * The results do not depend on how the samples are cut into pushes. Memory is bounded if results
 * are taken. One thread drives it. Any thread may call status(), locked() and thread_seconds().
 */
class stream_decoder
{
public:
    virtual ~stream_decoder() = default;

    virtual int antennas() const = 0;
    virtual double sample_rate() const = 0;

    //! Gives the radio's time of the next sample. If it has jumped, samples were lost, and the
    //! result is true.
    virtual bool set_time(const clock_time& time) = 0;

    //! Takes any number of samples. It waits only if its threads have fallen behind.
    virtual void push(antenna_spans samples) = 0;

    //! The stream has ended, so whatever it has held back becomes final. It may go on later.
    virtual void finish() = 0;

    //! The oldest result that is final, if its threads have it within `patience`.
    virtual std::optional<timed_result> take(std::chrono::microseconds patience) = 0;

    //! All results that are final by now. It waits for its threads.
    std::vector<timed_result> take_all();

    //! Whether take() has more to give without further samples.
    virtual bool has_results() const = 0;

    //! Whether finish() may add results.
    virtual bool holds_back() const = 0;

    //! No samples will come for a while, so it may free its threads and their workspace.
    virtual void pause() {}

    //! An unknown number of samples was lost here. A decoder that cannot see this in the signal
    //! itself needs to be told.
    virtual void lose_samples() {}

    //! Begins a new stream that knows nothing of the last, and whose counts start at 0.
    virtual void reset() = 0;

    virtual stream_status status() const = 0;

    //! Whether it is following a transmitter's timing. One that needs none never is.
    virtual bool locked() const { return false; }

    //! The CPU time that its own threads have used, in seconds.
    virtual double thread_seconds() const { return 0; }

protected:
    //! How long one wait for its threads lasts, before it is repeated.
    static constexpr std::chrono::milliseconds one_wait{ 1 };

    void require_all_antennas(antenna_spans samples) const;
};

//! Calls `job` with each part of the samples in turn. No part is longer than `most`.
void in_parts(antenna_spans samples, size_t most, const std::function<void(antenna_spans)>& job);

} // namespace gr::ura
