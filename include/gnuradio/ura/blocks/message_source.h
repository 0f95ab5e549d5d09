// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/core/code.h>

namespace gr::ura {

//! What both sources of messages share: a stream of bits tagged by frame, and the `sent` port.
class message_stream : public buffered_block<uint8_t, uint8_t>
{
protected:
    message_stream(const std::string& name, code::sptr code);

    void emit_frame(const std::vector<bit_vector>& messages);

    const code::sptr d_code;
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
                   uint64_t seed);

    int users() const { return d_users; }
    void set_users(int users);

private:
    enum class content : uint8_t { random, counter, text };

    size_t take(const input_window<uint8_t>& input) override;
    bit_vector numbered_message(uint64_t number) const;

    std::atomic<int> d_users;
    uint64_t d_frames;
    content d_content;
    uint64_t d_seed;
    uint64_t d_made = 0;
    std::vector<bit_vector> d_fixed;
};

//! Turns payload PDUs into messages. A bad PDU, or one that finds the queue full, is dropped.
class payload_input : public message_stream
{
public:
    //! \param users the most PDUs that share a frame.
    payload_input(code::sptr code, int users, int queue_length);

    uint64_t dropped() const { return d_dropped.count(); }

private:
    size_t take(const input_window<uint8_t>& input) override;
    void enqueue(const pmt::pmt_t& pdu);

    size_t d_users;
    size_t d_queue_length;
    std::deque<bit_vector> d_queue;
    drop_counter d_dropped;
};

} // namespace gr::ura
