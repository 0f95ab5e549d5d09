// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_claim.h"
#include "radiator.h"

#include <uhd/stream.hpp>
#include <uhd/transport/bounded_buffer.hpp>
#include <uhd/version.hpp>

#include <deque>

namespace gr::ura::virtual_radio {

using event_queue = uhd::transport::bounded_buffer<uhd::async_metadata_t>;

class transmit_streamer : public uhd::tx_streamer
{
public:
    //! \param policy the stream's `underflow_policy`.
    transmit_streamer(const board_channels& channels,
                      const std::string& policy,
                      std::shared_ptr<event_queue> events);

    size_t get_num_channels() const override { return d_claim.channels(); }
    size_t get_max_num_samps() const override { return packet_length; }
    size_t send(const buffs_type& buffers,
                size_t count,
                const uhd::tx_metadata_t& metadata,
                double timeout) override;
    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_events->pop_with_timed_wait(event, timeout);
    }
#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            size_t /*port*/) override
    {
    }
#endif

private:
    void begin_timed_burst(const radio_state& state, int64_t start);
    //! Throws away the packets that are too late by now, or the rest of the burst.
    void miss(const radio_state& state);
    void keep_up(const radio_state& state);
    //! The true time from which the radio has room for this many more samples.
    long double room_at(const radio_state& state, size_t count);
    void convert(const buffs_type& buffers, size_t first, size_t count);
    void report(uhd::async_metadata_t::event_code_t code, const radio_state& state);

    channel_claim d_claim;
    radiator d_radiator;
    std::shared_ptr<event_queue> d_events;
    bool d_drops_late_bursts;
    int64_t d_next = 0;
    bool d_in_burst = false;
    bool d_timed = false;
    //! The burst's packets that begin before this sample were late, and are thrown away.
    int64_t d_muted_until = INT64_MIN;
    int d_timed_bursts = 0;
    //! The packets in the radio's buffer, as the sample at which each ends and its length.
    std::deque<std::pair<int64_t, size_t>> d_waiting;
    size_t d_waiting_samples = 0;
    std::vector<sample> d_packet;
};

} // namespace gr::ura::virtual_radio
