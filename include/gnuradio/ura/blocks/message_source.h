// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/blocks/text.h>
#include <gnuradio/ura/core/code.h>

#include <mutex>

namespace gr::ura {

//! What both sources of messages share: a stream of bits tagged by frame, and the `sent` port.
class message_stream : public buffered_block<uint8_t, uint8_t>
{
protected:
    message_stream(const std::string& name, code::sptr code, padding pad);

    void emit_frame(const std::vector<bit_vector>& messages);

    const code::sptr d_code;
    const padding d_padding;
    uint64_t d_frame = 0;
};

//! Makes many users' messages, frame after frame.
class message_source : public message_stream
{
public:
    /*!
     * \param frames how many to make; 0 is for ever.
     * \param content "random", "counter" or "text".
     * \param payloads if given, these are sent in every frame instead.
     */
    message_source(code::sptr code,
                   int users,
                   uint64_t frames,
                   const std::string& content,
                   const std::vector<std::vector<uint8_t>>& payloads,
                   uint64_t seed,
                   padding pad = {});

    int users() const { return d_users; }
    void set_users(int users);
    //! With none, it makes its own messages again.
    void set_payloads(const std::vector<given_payload>& payloads);
    /*!
     * \brief Makes at most this many frames a second, unless it is 0.
     *
     * Unlike a throttle further on, this leaves the buffers empty, so that changes show at once.
     */
    void set_frame_rate(double frame_rate);

private:
    enum class content : uint8_t { random, counter, text };

    size_t take(const input_window<uint8_t>& input) override;
    bool frame_is_due();
    bit_vector numbered_message(uint64_t number) const;

    std::atomic<int> d_users;
    uint64_t d_frames;
    content d_content;
    uint64_t d_seed;
    uint64_t d_made = 0;
    std::atomic<double> d_frame_rate = 0;
    std::chrono::steady_clock::time_point d_last_due;
    std::mutex d_fixed_mutex;
    std::vector<bit_vector> d_fixed;
};

//! Turns payload PDUs into messages. A bad PDU, or one that finds the queue full, is dropped.
class payload_input : public message_stream
{
public:
    //! \param users the most PDUs that share a frame.
    payload_input(code::sptr code, int users, int queue_length, padding pad = {});

    void set_users(int users);
    uint64_t dropped() const { return d_dropped.count(); }

private:
    size_t take(const input_window<uint8_t>& input) override;
    void enqueue(const pmt::pmt_t& pdu);

    std::atomic<size_t> d_users = 1;
    size_t d_queue_length;
    std::deque<bit_vector> d_queue;
    drop_counter d_dropped;
};

} // namespace gr::ura
