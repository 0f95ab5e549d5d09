// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium.h"
#include "radio.h"
#include <gnuradio/ura/core/random.h>

#include <uhd/stream.hpp>
#include <uhd/transport/bounded_buffer.hpp>
#include <uhd/version.hpp>

#include <atomic>

namespace gr::ura::virtual_usrp {

using event_queue = uhd::transport::bounded_buffer<uhd::async_metadata_t>;

inline constexpr size_t packet_length = 4096;

//! A radio's hold on the medium, which follows its tuning.
class antenna
{
public:
    antenna(std::shared_ptr<radio> radio, side which) : d_radio(std::move(radio)), d_side(which) {}

    const radio_arguments& arguments() const { return d_radio->arguments; }
    radio_state state() { return d_radio->state(d_side); }
    medium& air();

private:
    std::shared_ptr<radio> d_radio;
    side d_side;
    std::string d_name;
    std::unique_ptr<medium> d_medium;
};

class receive_streamer : public uhd::rx_streamer
{
public:
    receive_streamer(std::shared_ptr<radio> radio, size_t channels);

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
    bool overflows(const radio_state& state);
    void listen(const radio_state& state, size_t count);

    std::mutex d_mutex;
    antenna d_antenna;
    size_t d_channels;
    random_source d_random;
    //! The radio's next sample, and the one at which it stops.
    int64_t d_next = 0;
    int64_t d_end = 0;
    int64_t d_overflow_at = INT64_MAX;
    std::vector<sample> d_air;
    std::vector<sample> d_heard;
};

class transmit_streamer : public uhd::tx_streamer
{
public:
    transmit_streamer(std::shared_ptr<radio> radio, std::shared_ptr<event_queue> events);

    size_t get_num_channels() const override { return 1; }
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
    void schedule(const radio_state& state, const uhd::tx_metadata_t& metadata);
    void radiate(const radio_state& state, std::span<const sample> samples);
    void report(uhd::async_metadata_t::event_code_t code, const radio_state& state);

    antenna d_antenna;
    std::shared_ptr<event_queue> d_events;
    int64_t d_next = 0;
    bool d_in_burst = false;
    //! The rest of a late burst is thrown away.
    bool d_discarding = false;
    int d_timed_bursts = 0;
    std::vector<sample> d_padded;
    std::vector<sample> d_air;
};

} // namespace gr::ura::virtual_usrp
