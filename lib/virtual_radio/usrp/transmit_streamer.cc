// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmit_streamer.h"

#include <algorithm>

namespace gr::ura::virtual_radio {

namespace {

// A stream with no time starts this much later, in seconds, which is the sender's first reserve.
constexpr long double start_delay = 0.05L;
// The share of the medium that a sender may be ahead. One that has a buffer of its own is held
// back by that, and may queue a burst further ahead.
constexpr int64_t horizon = band_signal::capacity / 8;
constexpr int64_t buffered_horizon = 3 * band_signal::capacity / 8;

//! A converter's range. What is not a number becomes 0.
sample clipped(sample value)
{
    const auto clip = [](float part) {
        return std::isnan(part) ? 0 : std::clamp(part, -1.0F, 1.0F);
    };
    return { clip(value.real()), clip(value.imag()) };
}

} // namespace

transmit_streamer::transmit_streamer(const board_channels& channels,
                                     const std::string& policy,
                                     std::shared_ptr<event_queue> events)
    : d_claim(channels, transmit),
      d_radiator(d_claim.arguments(), d_claim.levels()),
      d_events(std::move(events))
{
    const radio_model& model = d_claim.arguments().model;
    d_drops_late_bursts =
        model.drops_late_bursts || (model.obeys_underflow_policy && policy == "next_burst");
}

void transmit_streamer::report(uhd::async_metadata_t::event_code_t code, const radio_state& state)
{
    uhd::async_metadata_t event{};
    event.has_time_spec = true;
    // An event is stamped with the moment at which the radio comes to it.
    event.time_spec =
        uhd::time_spec_t::from_ticks(std::max(d_next, state.sample_at(true_time())), state.rate);
    event.event_code = code;
    d_events->push_with_pop_on_full(event);
}

void transmit_streamer::miss(const radio_state& state)
{
    d_muted_until = d_drops_late_bursts
                        ? INT64_MAX
                        : std::max(d_next + 1, state.sample_at(true_time() + 2 * latency));
}

void transmit_streamer::begin_timed_burst(const radio_state& state, int64_t start)
{
    const int every = d_claim.arguments().late_every;
    // A burst cannot leave before those that wait ahead of it.
    const int64_t earliest = std::max(state.sample_at(true_time() + latency),
                                      d_waiting.empty() ? INT64_MIN : d_waiting.back().first);
    d_next = start;
    d_timed_bursts++;
    if (start < earliest || (every > 0 && d_timed_bursts % every == 0)) {
        if (d_drops_late_bursts) {
            report(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, state);
        }
        miss(state);
        d_muted_until = std::max(d_muted_until, earliest);
    }
}

void transmit_streamer::keep_up(const radio_state& state)
{
    if (d_next < d_muted_until || d_next >= state.sample_at(true_time() + latency)) {
        return;
    }
    if (d_timed) {
        report(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, state);
        miss(state);
        return;
    }
    if (d_in_burst) {
        report(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, state);
    }
    d_next = state.sample_at(true_time() + start_delay);
}

long double transmit_streamer::room_at(const radio_state& state, size_t count)
{
    const int64_t now = state.sample_at(true_time());
    for (; !d_waiting.empty() && d_waiting.front().first <= now; d_waiting.pop_front()) {
        d_waiting_samples -= d_waiting.front().second;
    }
    const int64_t capacity = d_claim.arguments().model.send_buffer;
    int64_t leaves = d_next - (capacity == INT64_MAX ? horizon : buffered_horizon);
    auto held = int64_t(d_waiting_samples + count);
    for (auto packet = d_waiting.begin(); held > capacity; ++packet) {
        leaves = std::max(leaves, packet->first);
        held -= int64_t(packet->second);
    }
    return state.time_of(leaves);
}

void transmit_streamer::convert(const buffs_type& buffers, size_t first, size_t count)
{
    d_packet.assign(count, 0);
    for (size_t channel = 0; channel < d_claim.channels(); channel++) {
        const sample turn = turn_of(channel);
        const auto* in = static_cast<const sample*>(buffers[channel]) + first;
        std::transform(in, in + count, d_packet.begin(), d_packet.begin(),
                       [=](sample each, sample sum) { return sum + turn * clipped(each); });
    }
}

size_t transmit_streamer::send(const buffs_type& buffers,
                               size_t count,
                               const uhd::tx_metadata_t& metadata,
                               double timeout)
{
    const radio_state state = d_claim.state();
    d_radiator.tune(state);
    if (count > 0 && !d_in_burst) {
        d_timed = metadata.has_time_spec;
        if (d_timed) {
            begin_timed_burst(state, metadata.time_spec.to_ticks(state.rate));
        }
    }
    const long double deadline = true_time() + timeout;
    for (size_t sent = 0; sent < count; sent += packet_length) {
        const size_t length = std::min(packet_length, count - sent);
        if (d_next >= d_muted_until) {
            const long double room = room_at(state, length);
            sleep_for(std::min(room, deadline) - true_time());
            if (room > deadline) {
                d_in_burst = true;
                return sent;
            }
        }
        keep_up(state);
        d_in_burst = true;
        if (d_next >= d_muted_until) {
            convert(buffers, sent, length);
            d_radiator.radiate(state, d_next, d_packet);
            d_waiting.emplace_back(d_next + int64_t(length), length);
            d_waiting_samples += length;
        } else if (!d_drops_late_bursts) {
            // Every packet has a time of its own, and the radio reports each one that is late.
            report(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, state);
        }
        d_next += int64_t(length);
    }
    if (metadata.end_of_burst) {
        if (d_in_burst && d_next > d_muted_until) {
            report(uhd::async_metadata_t::EVENT_CODE_BURST_ACK, state);
        }
        d_in_burst = false;
        d_muted_until = INT64_MIN;
    }
    return count;
}

} // namespace gr::ura::virtual_radio
