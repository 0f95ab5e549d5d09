// SPDX-License-Identifier: GPL-3.0-or-later
#include "receive_streamer.h"

#include <algorithm>

namespace gr::ura::virtual_radio {

namespace {

// In seconds. UHD gives up on boards whose packets' times are too far apart to be matched.
constexpr long double worst_misalignment = 0.5L;
// Far more than a program leaves unread, but a bound on the memory.
constexpr size_t most_last_packets = 16;

size_t time_out(uhd::rx_metadata_t& metadata, double timeout)
{
    sleep_for(timeout);
    metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
    return 0;
}

} // namespace

receive_streamer::receive_streamer(const std::vector<board_channels>& boards)
{
    for (const board_channels& each : boards) {
        d_boards.emplace_back(each, d_channels);
        d_channels += each.count;
    }
}

std::vector<radio_state> receive_streamer::states() const
{
    std::vector<radio_state> all(d_boards.size());
    std::ranges::transform(d_boards, all.begin(),
                           [](const board_stream& each) { return each.claim.state(); });
    return all;
}

void receive_streamer::issue_stream_cmd(const uhd::stream_cmd_t& command)
{
    while (arguments().stuck) {
        sleep_for(1);
    }
    const std::lock_guard lock(d_mutex);
    for (board_stream& each : d_boards) {
        each.ear.tune(each.claim.state());
    }
    const radio_state state = d_boards.front().claim.state();
    d_state = state;
    const bool stops = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
    const bool was_streaming = d_next < d_end;
    d_next =
        command.stream_now ? state.sample_at(true_time()) : command.time_spec.to_ticks(state.rate);
    if (stops && was_streaming && arguments().model.leaves_last_packet &&
        d_last_packets.size() < most_last_packets) {
        const int64_t first = std::max<int64_t>(d_next - int64_t(packet_length), 0);
        d_last_packets.push_back({ states(), first, first + int64_t(packet_length) });
    }
    const bool is_endless = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    d_end = is_endless ? INT64_MAX : d_next + (stops ? 0 : int64_t(command.num_samps));
    const double at = arguments().overflow_at;
    d_overflow_at = std::isfinite(at) ? d_next + std::llround(at * state.rate) : INT64_MAX;
}

bool receive_streamer::overflows(const radio_state& state)
{
    const int64_t now = state.sample_at(true_time());
    if (d_next >= d_overflow_at) {
        d_next += std::llround(arguments().overflow_length * state.rate);
    } else if (now - d_next > d_boards.front().ear.longest_lag(state)) {
        d_next = now;
    } else {
        return false;
    }
    d_overflow_at = d_next >= d_overflow_at ? INT64_MAX : d_overflow_at;
    return true;
}

void receive_streamer::follow_clock(const radio_state& state)
{
    // The radio goes on sampling when its time is set, and only the packets' stamps jump.
    const long double now = true_time();
    if (d_end == INT64_MAX && d_state.time_settings != state.time_settings) {
        d_next = std::max<int64_t>(0, d_next + state.sample_at(now) - d_state.sample_at(now));
    }
    d_state = state;
}

void receive_streamer::fill(const std::vector<radio_state>& states,
                            int64_t first,
                            size_t count,
                            const buffs_type& buffers,
                            uhd::rx_metadata_t& metadata)
{
    // UHD matches the boards' samples by their stamps, so a board whose clock is wrong gives what
    // it heard at another moment.
    size_t channel = 0;
    for (size_t board = 0; board < d_boards.size(); board++) {
        listener& ear = d_boards[board].ear;
        ear.receive(states[board], first, count, &buffers[channel]);
        channel += ear.channels();
    }
    metadata.has_time_spec = true;
    metadata.time_spec = uhd::time_spec_t::from_ticks(first, states.front().rate);
}

size_t receive_streamer::receive_last_packet(last_packet& packet,
                                             const buffs_type& buffers,
                                             size_t room,
                                             uhd::rx_metadata_t& metadata,
                                             double timeout)
{
    const long double now = true_time();
    packet.arrival = packet.arrival.value_or(now + latency);
    if (*packet.arrival - now > timeout) {
        return time_out(metadata, timeout);
    }
    sleep_for(*packet.arrival - now);
    const size_t count = std::min(room, size_t(packet.end - packet.next));
    fill(packet.states, packet.next, count, buffers, metadata);
    packet.next += int64_t(count);
    metadata.end_of_burst = packet.next == packet.end;
    if (metadata.end_of_burst) {
        d_last_packets.pop_front();
    }
    return count;
}

size_t receive_streamer::recv(const buffs_type& buffers,
                              size_t room,
                              uhd::rx_metadata_t& metadata,
                              double timeout,
                              bool /*one_packet*/)
{
    const std::lock_guard lock(d_mutex);
    metadata.reset();
    if (!d_last_packets.empty()) {
        return receive_last_packet(d_last_packets.front(), buffers, room, metadata, timeout);
    }
    const std::vector<radio_state> all = states();
    follow_clock(all.front());
    if (d_next < d_end && overflows(all.front())) {
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
        return 0;
    }
    const int64_t count =
        std::min({ int64_t(room), int64_t(packet_length),
                   std::min(d_end, d_overflow_at) - std::max<int64_t>(d_next, 0) });
    if (count <= 0) {
        return time_out(metadata, timeout);
    }
    const auto ready_at = [&](const radio_state& each) {
        return listener::ready_at(each, d_next + count);
    };
    const auto [earliest, latest] = std::ranges::minmax(all, {}, ready_at);
    if (ready_at(latest) - ready_at(earliest) > worst_misalignment) {
        sleep_for(timeout);
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_ALIGNMENT;
        return 0;
    }
    const long double wait = ready_at(latest) - true_time();
    if (wait > timeout) {
        return time_out(metadata, timeout);
    }
    sleep_for(wait);
    fill(all, d_next, count, buffers, metadata);
    d_next += count;
    metadata.end_of_burst = d_next == d_end;
    return count;
}

} // namespace gr::ura::virtual_radio
