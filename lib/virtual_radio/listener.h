// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"
#include "radio_state.h"
#include <gnuradio/ura/numerics/resampler.h>

#include <memory>

namespace gr::ura::virtual_radio {

//! A radio's receive side, from the medium to its converters. It hears every band that overlaps its
//! own, whatever that band's rate and centre.
class listener
{
public:
    //! \param first_channel the number of its first channel, among those of a radio's boards.
    listener(const radio_arguments& arguments,
             const side_levels& levels,
             size_t channels,
             size_t first_channel = 0);

    size_t channels() const { return d_channels; }

    //! Joins the medium at this tuning, unless it has done so already.
    void tune(const radio_state& state);

    //! The true time from which the radio's samples before `end` can be had.
    static long double ready_at(const radio_state& state, int64_t end);

    //! How many samples it may fall behind before the medium forgets what it has yet to hear.
    int64_t longest_lag(const radio_state& state) const;

    //! Fills one buffer for each channel with `count` of the radio's samples.
    void receive(const radio_state& state, int64_t first, size_t count, void* const* buffers);

private:
    //! A band that is heard, and the filter for the part of it that overlaps ours.
    struct heard_band {
        heard_band(const std::string& medium_name, const band& theirs, const band& ours);

        band_signal signal;
        band overlap;
        simd::polyphase_filter filter;
    };

    void listen(const radio_state& state, int64_t first, size_t count);
    void add_band(const radio_state& state, long double position, const band& theirs);
    void convert(const radio_state& state, int64_t first, size_t channel, std::span<sample> out);

    radio_arguments d_arguments;
    side_levels d_levels;
    size_t d_channels;
    size_t d_first_channel;
    random_source d_random;
    medium d_medium;
    std::map<band, heard_band> d_bands;
    //! One for each channel, and the band and the digital shift that they were made for.
    std::vector<front_end> d_front_ends;
    std::pair<band, double> d_tuning{};
    std::vector<sample> d_air;
    std::vector<sample> d_part;
    std::vector<sample> d_heard;
};

} // namespace gr::ura::virtual_radio
