// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_claim.h"
#include "listener.h"

#include <uhd/stream.hpp>
#include <uhd/version.hpp>

#include <deque>

namespace gr::ura::virtual_radio {

class receive_streamer : public uhd::rx_streamer
{
public:
    explicit receive_streamer(const std::vector<board_channels>& boards);

    size_t get_num_channels() const override { return d_channels; }
    size_t get_max_num_samps() const override { return packet_length; }
    size_t recv(const buffs_type& buffers,
                size_t room,
                uhd::rx_metadata_t& metadata,
                double timeout,
                bool /*one_packet*/) override;
    void issue_stream_cmd(const uhd::stream_cmd_t& command) override;
#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           size_t /*port*/) override
    {
    }
#endif

private:
    //! One motherboard's part of the stream.
    struct board_stream {
        board_stream(const board_channels& channels, size_t first_channel)
            : claim(channels, receive),
              ear(claim.arguments(), claim.levels(), channels.count, first_channel)
        {
        }

        channel_claim claim;
        listener ear;
    };

    //! The packet that was on its way to the computer when the stream stopped.
    struct last_packet {
        //! Of each board at that moment.
        std::vector<radio_state> states;
        int64_t next;
        int64_t end;
        //! The true time at which it arrives. It is unknown until somebody first looks for the
        //! packet, so that even a slow computer looks too early.
        std::optional<long double> arrival{};
    };

    const usrp_arguments& arguments() const { return d_boards.front().claim.arguments(); }
    std::vector<radio_state> states() const;
    void follow_clock(const radio_state& state);
    bool overflows(const radio_state& state);
    size_t receive_last_packet(last_packet& packet,
                               const buffs_type& buffers,
                               size_t room,
                               uhd::rx_metadata_t& metadata,
                               double timeout);
    void fill(const std::vector<radio_state>& states,
              int64_t first,
              size_t count,
              const buffs_type& buffers,
              uhd::rx_metadata_t& metadata);

    std::mutex d_mutex;
    std::deque<board_stream> d_boards;
    size_t d_channels = 0;
    //! Of the first board, when it was last read.
    radio_state d_state;
    //! The radio's next sample, and the one at which it stops.
    int64_t d_next = 0;
    int64_t d_end = 0;
    int64_t d_overflow_at = INT64_MAX;
    std::deque<last_packet> d_last_packets;
};

} // namespace gr::ura::virtual_radio
