// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/multiuser_channel.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

template <class Model>
multiuser_block<Model>::multiuser_block(const Model& model, double ebn0_db)
    : chunk_block(std::is_same_v<Model, channel> ? "multiuser_channel" : "multiuser_air_channel",
                  model.waveform()->frame_length(),
                  model.options().antennas),
      d_code(model.waveform()),
      d_channel(std::make_unique<Model>(d_code, model.options())),
      d_changes(model.options())
{
    set_ebn0_db(ebn0_db);
}

template <class Model>
void multiuser_block<Model>::set_ebn0_db(double ebn0_db)
{
    d_code->noise_power(ebn0_db); // Refuses a bad value now, in the caller's thread.
    d_ebn0_db = ebn0_db;
}

template <class Model>
void multiuser_block<Model>::set_options(const model_options& options)
{
    require(options.antennas == d_changes.options().antennas, "the number of antennas is fixed");
    d_changes.offer(options, std::make_unique<Model>(d_code, options));
}

template <class Model>
void multiuser_block<Model>::process(std::span<sample> frame, const std::vector<tag_t>& tags)
{
    d_cursor.advance(tags);
    if (d_cursor.is_first()) {
        d_changes.collect(d_channel);
        d_channel->begin_frame(d_cursor.frame());
    }
    if (!d_cursor.is_placeholder()) {
        find_words(frame, d_code->slot_length(), d_words);
        d_channel->add_user(d_words);
    }
    if (d_cursor.is_last()) {
        const auto received = d_channel->end_frame(d_code->noise_power(d_ebn0_db));
        tag_next(key("frame"), pmt::from_uint64(d_cursor.frame()));
        const size_t length = received.size() / d_channel->options().antennas;
        for (int antenna = 0; antenna < d_channel->options().antennas; antenna++) {
            std::ranges::copy(received.subspan(antenna * length, length),
                              emit(length, antenna).begin());
        }
    }
}

template class multiuser_block<channel>;
template class multiuser_block<air_channel>;

} // namespace gr::ura
