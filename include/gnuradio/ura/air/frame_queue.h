// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/diagnosis.h>
#include <gnuradio/ura/core/decoder_pool.h>

#include <atomic>
#include <deque>

namespace gr::ura {

//! What is known of a frame before it is decoded. The last three are as in air_frame.
struct frame_label {
    uint64_t frame = 0;
    stream_time start{};
    double noise_power = 0;
    double users_share = 1;
    bool interfered = false;
};

/*!
 * \brief The second half of an air_stream. It decodes frames in order, keeps up with a live source,
 * and counts what became of them.
 *
 * One thread drives it. Any thread may call the setters, counts() and decoders().
 */
class frame_queue
{
public:
    //! \param live the source cannot wait, so when behind, lower the effort and then drop frames.
    frame_queue(
        const code& code, const decoder_options& options, effort level, int threads, bool live);

    void set_effort(effort level) { d_effort = level; }
    void set_options(const decoder_options& options) { d_pool.set_options(options); }
    const decoder_pool& decoders() const { return d_pool; }
    decoding_report counts() const;

    //! False while the next frame has to wait for take() to make room.
    bool may_begin_frame();

    //! Where the frame is to be written, as [antenna][frame_length]; or nothing if it is dropped.
    std::span<sample> begin_frame();

    void end_frame(const frame_label& label);

    //! Frames whose results have not been taken.
    size_t pending() const { return d_labels.size(); }

    //! The oldest of those results, if it is ready within `patience`.
    std::optional<timed_result> take(std::chrono::microseconds patience);

    //! Ends the threads and frees their workspace, until the next frame.
    void release() { d_pool.release(); }

    void reset_counts();

private:
    void count(uint64_t decoding_report::* counter, uint64_t more = 1);

    size_t d_threads;
    bool d_live;
    std::atomic<effort> d_effort;
    decoder_pool d_pool;
    std::deque<frame_label> d_labels;
    bool d_dropping = false;
    //! The first and the latest time that the pool was full, in the present spell of being behind.
    std::chrono::steady_clock::time_point d_first_full;
    std::chrono::steady_clock::time_point d_last_full;
    mutable std::mutex d_counts_mutex;
    decoding_report d_counts;
};

} // namespace gr::ura
