// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/ura/air/diagnosis.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/core/decoder_pool.h>

#include <deque>

namespace gr::ura {

/*!
 * \brief Frames go in, on one input an antenna. A PDU for each message leaves on `pdus`, and a
 * report of each frame on `frames`, in order. On `text` each message leaves as a printable symbol.
 */
class frame_decoder : public gr::sync_block
{
public:
    struct counters : decoding_report {
        //! Messages that did not leave on `text`, since no more symbols may be made.
        uint64_t dropped_texts = 0;
    };

    /*!
     * \param live the source cannot wait, so when behind, lower the effort and then drop frames.
     * \param pad payloads were padded, so PDUs leave without the zero bytes at their ends.
     */
    frame_decoder(const code& code,
                  const decoder_options& options,
                  effort level,
                  int threads,
                  bool live,
                  bool pad = false);

    void set_effort(effort level) { d_effort = level; }
    const code& waveform() const { return d_pool.waveform(); }
    decoder_options options() const { return d_pool.options(); }
    void set_options(const decoder_options& options) { d_pool.set_options(options); }
    counters counts() const;

    bool start() override;
    bool stop() override;
    int
    work(int available, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

private:
    struct label {
        uint64_t frame;
        pmt::pmt_t rx_time;
        //! What an Air Receiver saw in the frame.
        double noise_power = 0;
        double users_share = 1;
        bool interfered = false;
    };

    size_t realign(size_t position, size_t available);
    bool may_begin_frame();
    void begin_frame(size_t position);
    void end_frame();
    bool publish_next(std::chrono::microseconds patience);
    void publish(frame_result& result);
    void publish_texts(const frame_result& result);

    size_t d_length;
    size_t d_threads;
    bool d_live;
    bool d_pad;
    std::atomic<effort> d_effort;
    decoder_pool d_pool;
    //! Of the frames in the pool.
    std::deque<label> d_labels;
    label d_current{ UINT64_MAX, pmt::PMT_NIL };
    bool d_dropping = false;
    //! The first and the latest time that the pool was full, in the present spell of being behind.
    std::chrono::steady_clock::time_point d_first_full;
    std::chrono::steady_clock::time_point d_last_full;
    size_t d_filled = 0;
    //! Items that were read, but left in the buffer so that work() is called again.
    size_t d_held = 0;
    bool d_was_started = false;
    //! After a restart the stream may go on from the middle of a frame, until a tag shows better.
    bool d_realigning = false;
    mutable std::mutex d_counts_mutex;
    counters d_counts;
    drop_counter d_hurried;
    drop_counter d_dropped;
    drop_counter d_dropped_texts;
    failure_counter d_failed;
};

} // namespace gr::ura
