// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/code.h>

#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

namespace gr::ura {

/*!
 * \brief Decodes frames on several threads and returns the results in order.
 *
 * It holds a fixed ring of frames, so its memory is bounded. One thread feeds and drains it.
 * Any thread may call options(), set_options() and thread_seconds().
 */
class decoder_pool
{
public:
    static constexpr int max_threads = 64;

    decoder_pool(const code& code, const decoder_options& options, int threads);
    ~decoder_pool();
    decoder_pool(const decoder_pool&) = delete;
    decoder_pool& operator=(const decoder_pool&) = delete;

    const code& waveform() const { return *d_code; }
    decoder_options options() const;
    //! They hold for each frame whose decoding has not begun. The antennas cannot change.
    void set_options(const decoder_options& options);

    //! Ends the threads and frees their workspace, until the next frame. Pending frames are kept.
    void release();

    //! The CPU time that its threads have spent on frames, in seconds.
    double thread_seconds() const;

    //! Frames submitted and not yet taken.
    size_t pending() const { return d_submitted - d_taken; }
    bool full() const { return pending() == d_jobs.size(); }

    //! Where the next frame is to be written, as [antenna][frame_length]. Not while full().
    std::span<sample> next_frame();

    //! Queues what was written to next_frame().
    void submit(effort level);

    //! The oldest pending frame's result, if it is ready within `patience`.
    std::optional<frame_result> take(std::chrono::microseconds patience);

private:
    struct job {
        std::vector<sample> frame;
        effort level = effort::normal;
        bool done = false;
        frame_result result;
        std::exception_ptr failure;
    };

    job& job_at(uint64_t number) { return d_jobs[number % d_jobs.size()]; }
    //! Starts the threads, unless they run.
    void start_threads();
    void serve(size_t thread);

    std::shared_ptr<const code> d_code;
    decoder_options d_options;
    size_t d_frame_size;
    std::vector<job> d_jobs;
    //! For each thread, the decoder that it is to change to, if any.
    std::vector<std::unique_ptr<decoder>> d_new_decoders;
    std::vector<std::thread> d_threads;
    mutable std::mutex d_mutex;
    std::condition_variable d_work_ready;
    std::condition_variable d_result_ready;
    uint64_t d_submitted = 0;
    uint64_t d_started = 0;
    uint64_t d_taken = 0;
    double d_thread_seconds = 0;
    bool d_closing = false;
};

//! Decodes `frames`, which are [frame][antenna][frame_length], on this thread and others.
std::vector<frame_result> decode_batch(const code& code,
                                       const decoder_options& options,
                                       std::span<const sample> frames,
                                       effort level,
                                       int threads);

} // namespace gr::ura
