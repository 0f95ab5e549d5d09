// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/core/code.h>

namespace gr::ura {

//! Each message's bits become its words, with a `slots` tag that says where they belong.
class encoder : public chunk_block<uint8_t, sample>
{
public:
    explicit encoder(code::sptr code);

    //! Messages that the code does not have, or on which it failed. Each left as silence.
    uint64_t dropped() const { return d_dropped.count(); }

private:
    void process(std::span<uint8_t> bits, const std::vector<tag_t>& tags) override;

    code::sptr d_code;
    drop_counter d_dropped;
};

//! Puts each user's words in their slots of a frame.
class slot_mapper : public chunk_block<sample, sample>
{
public:
    /*!
     * \param sum_users one frame holds all its users, as one radio would send them. Otherwise each
     * user has a frame of its own, for multiuser_channel.
     */
    slot_mapper(code::sptr code, bool sum_users);

    //! Users without a valid `slots` tag. Each left as silence.
    uint64_t dropped() const { return d_dropped.count(); }

private:
    void process(std::span<sample> words, const std::vector<tag_t>& tags) override;
    void resume() override;
    bool read_slots(const pmt::pmt_t& tag);

    code::sptr d_code;
    bool d_sum_users;
    frame_cursor d_cursor;
    slot_words d_words;
    std::vector<sample> d_frame;
    drop_counter d_dropped;
};

} // namespace gr::ura
