// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <vector>

namespace gr::ura {

/*!
 * \brief Pairs the frames that a receiver reports with those that were sent, and keeps the score.
 *
 * A receiver on the air numbers frames from its first beacon or by its clock, and cannot know the
 * sender's numbers. So the two are taken to differ by an offset. It is 0 at first, and changes
 * when received messages match those of another sent frame too well for chance.
 */
class frame_ledger
{
public:
    //! One frame's messages, sorted.
    using payloads = std::vector<std::vector<uint8_t>>;

    struct totals {
        uint64_t frames = 0;
        uint64_t sent = 0;
        uint64_t recovered = 0;
        uint64_t false_outputs = 0;
        //! Frames that the decoder never reported. Their messages count as missed.
        uint64_t lost = 0;
    };

    //! Sent frames that wait for the decoder. Beyond this the oldest are lost.
    static constexpr size_t max_waiting = 4096;

    const totals& counts() const { return d_totals; }
    //! Whether a sent frame has yet to be counted.
    bool is_waiting() const { return d_sent.size() > d_counted; }
    void reset();

    //! Frames of several senders may have the same number.
    void add_sent(uint64_t number, const payloads& messages);

    //! Gives the totals of this frame alone.
    totals add_received(uint64_t number, payloads messages);

private:
    enum class status : uint8_t { waiting, lost, reported };

    struct sent_frame {
        //! Its messages that have not been received.
        payloads missing;
        uint64_t size = 0;
        status state = status::waiting;
    };

    //! A received frame's messages that were counted as false.
    struct stranger {
        uint64_t number;
        //! The sent frame that it was taken for.
        uint64_t home;
        payloads messages;
    };

    size_t shared_with(uint64_t sent_number, const payloads& messages) const;
    //! In bits: how unlikely it is that chance made the strangers match at this offset.
    double evidence_for(uint64_t offset) const;
    //! Moves the offset, if the newest stranger and those before it give reason to.
    void realign();
    //! All but the newest, which has yet to be scored at all.
    void score_strangers_again();
    void mark(sent_frame& frame, status state);
    //! Takes the messages that the sent frame holds out of both, and counts them as recovered.
    void credit(uint64_t sent_number, payloads& messages);
    void forget_oldest();

    totals d_totals;
    std::map<uint64_t, sent_frame> d_sent;
    //! How many of d_sent no longer wait. They stay a while, in case the offset was wrong.
    size_t d_counted = 0;
    //! A sent frame's number less the received one's, modulo 2^64.
    uint64_t d_offset = 0;
    //! The frames since the last one that matched.
    std::deque<stranger> d_strangers;
    //! A lower bound on the length of a message, since payloads are padded to whole bytes.
    int d_message_bits = 0;
};

} // namespace gr::ura
