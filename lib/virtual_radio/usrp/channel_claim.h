// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio.h"

#include <memory>

namespace gr::ura::virtual_radio {

inline constexpr size_t packet_length = 4096;

//! The channels that a stream asks of one motherboard.
struct board_channels {
    std::shared_ptr<radio> board;
    size_t count;
};

//! A stream's hold on some channels of one motherboard.
class channel_claim
{
public:
    channel_claim(board_channels channels, side which)
        : d_channels(std::move(channels)),
          d_side(which)
    {
        d_channels.board->set_channels(d_side, d_channels.count);
    }
    ~channel_claim() { d_channels.board->set_channels(d_side, 0); }
    channel_claim(const channel_claim&) = delete;
    channel_claim& operator=(const channel_claim&) = delete;

    size_t channels() const { return d_channels.count; }
    const usrp_arguments& arguments() const { return d_channels.board->arguments; }
    const side_levels& levels() const { return arguments().model.sides.at(d_side).levels; }
    radio_state state() const { return d_channels.board->state(d_side); }

private:
    board_channels d_channels;
    side d_side;
};

} // namespace gr::ura::virtual_radio
