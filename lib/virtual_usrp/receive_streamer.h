// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "antenna.h"

#include <uhd/stream.hpp>
#include <uhd/version.hpp>

namespace gr::ura::virtual_usrp {

class receive_streamer : public uhd::rx_streamer
{
public:
    receive_streamer(std::shared_ptr<radio> radio, size_t channels);

    size_t get_num_channels() const override { return d_antenna.channels(); }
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
    void follow_tuning(const radio_state& state);
    void convert(const radio_state& state, size_t channel, std::span<sample> out);

    std::mutex d_mutex;
    antenna d_antenna;
    random_source d_random;
    //! The radio's next sample, and the one at which it stops.
    int64_t d_next = 0;
    int64_t d_end = 0;
    int64_t d_overflow_at = INT64_MAX;
    //! One for each channel, and the rate and shift that they were made for.
    std::vector<front_end> d_front_ends;
    std::pair<double, double> d_tuning;
    std::vector<sample> d_air;
    std::vector<sample> d_heard;
};

} // namespace gr::ura::virtual_usrp
