// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/blocks/buffered_block.h>
#include <gnuradio/ura/blocks/handover.h>
#include <gnuradio/ura/blocks/tags.h>
#include <gnuradio/ura/channel/air_channel.h>
#include <gnuradio/ura/channel/channel.h>

namespace gr::ura {

//! Each user's frame goes in; their sum through a channel comes out, on one output an antenna.
template <class Model>
class multiuser_block : public chunk_block<sample, sample>
{
public:
    using model_options = std::remove_cvref_t<decltype(std::declval<Model>().options())>;

    multiuser_block(const Model& model, double ebn0_db);

    double ebn0_db() const { return d_ebn0_db; }
    void set_ebn0_db(double ebn0_db);

    model_options options() const { return d_changes.options(); }
    //! They hold from the next frame on. The antennas cannot change.
    void set_options(const model_options& options);

private:
    void process(std::span<sample> frame, const std::vector<tag_t>& tags) override;

    const code::sptr d_code;
    std::unique_ptr<Model> d_channel;
    handover<model_options, Model> d_changes;
    std::atomic<double> d_ebn0_db;
    frame_cursor d_cursor;
    slot_words d_words;
};

//! Its output is frames of slots.
using multiuser_channel = multiuser_block<channel>;
//! Its output is periods of the air interface.
using multiuser_air_channel = multiuser_block<air_channel>;

extern template class multiuser_block<channel>;
extern template class multiuser_block<air_channel>;

} // namespace gr::ura
