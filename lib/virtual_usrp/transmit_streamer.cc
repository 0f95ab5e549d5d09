// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmit_streamer.h"

#include <gnuradio/ura/simd/fourier.h>
#include <gnuradio/ura/simd/interpolator.h>

namespace gr::ura::virtual_usrp {

namespace {

// A stream with no time starts this much later, in seconds, which is the sender's first reserve.
constexpr long double start_delay = 0.05L;
// The share of the medium that a sender may be ahead. One that has a buffer of its own is held
// back by that, and may queue a burst further ahead.
constexpr int64_t horizon = medium::capacity / 8;
constexpr int64_t buffered_horizon = 3 * medium::capacity / 8;

} // namespace

transmit_streamer::transmit_streamer(std::shared_ptr<radio> radio,
                                     size_t channels,
                                     const std::string& policy,
                                     std::shared_ptr<event_queue> events)
    : d_antenna(std::move(radio), transmit, channels),
      d_events(std::move(events))
{
    const radio_model& model = d_antenna.arguments().model;
    d_drops_late_bursts =
        model.drops_late_bursts || (model.obeys_underflow_policy && policy == "next_burst");
}

void transmit_streamer::report(uhd::async_metadata_t::event_code_t code, const radio_state& state)
{
    uhd::async_metadata_t event{};
    event.has_time_spec = true;
    event.time_spec = uhd::time_spec_t::from_ticks(d_next, state.rate);
    event.event_code = code;
    d_events->push_with_pop_on_full(event);
}

void transmit_streamer::miss(const radio_state& state, uhd::async_metadata_t::event_code_t code)
{
    report(code, state);
    d_muted_until = d_drops_late_bursts
                        ? INT64_MAX
                        : std::max(d_next + 1, state.sample_at(true_time() + 2 * latency));
}

void transmit_streamer::begin_timed_burst(const radio_state& state, int64_t start)
{
    const int every = d_antenna.arguments().late_every;
    // A burst cannot leave before those that wait ahead of it.
    const int64_t earliest = std::max(state.sample_at(true_time() + latency),
                                      d_waiting.empty() ? INT64_MIN : d_waiting.back().first);
    d_next = start;
    d_timed_bursts++;
    if (start < earliest || (every > 0 && d_timed_bursts % every == 0)) {
        miss(state, uhd::async_metadata_t::EVENT_CODE_TIME_ERROR);
        d_muted_until = std::max(d_muted_until, earliest);
    }
}

void transmit_streamer::keep_up(const radio_state& state)
{
    if (d_next < d_muted_until || d_next >= state.sample_at(true_time() + latency)) {
        return;
    }
    if (d_timed) {
        miss(state, uhd::async_metadata_t::EVENT_CODE_UNDERFLOW);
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
    const int64_t capacity = d_antenna.arguments().model.send_buffer;
    int64_t leaves = d_next - (capacity == INT64_MAX ? horizon : buffered_horizon);
    auto held = int64_t(d_waiting_samples + count);
    for (auto packet = d_waiting.begin(); held > capacity; ++packet) {
        leaves = std::max(leaves, packet->first);
        held -= int64_t(packet->second);
    }
    return state.medium_position(leaves) / state.rate;
}

void transmit_streamer::convert(const radio_state& state,
                                const buffs_type& buffers,
                                size_t first,
                                size_t count)
{
    d_packet.assign(count, 0);
    for (size_t channel = 0; channel < d_antenna.channels(); channel++) {
        const sample turn = turn_of(channel);
        const auto* in = static_cast<const sample*>(buffers[channel]) + first;
        std::transform(in, in + count, d_packet.begin(), d_packet.begin(),
                       [=](sample each, sample sum) { return sum + turn * clipped(each); });
    }
    if (const auto leak_db = d_antenna.limits().leak_db; leak_db && state.passes_leak()) {
        const double turns = -state.shift / state.rate;
        const sample phase = phasor(double(std::fmod(static_cast<long double>(d_next) * turns, 1)));
        d_leak.assign(count, amplitude_of(*leak_db));
        simd::rotate(d_leak, phase, turns, d_leak.data());
        std::ranges::transform(d_packet, d_leak, d_packet.begin(), std::plus());
    }
}

void transmit_streamer::radiate(const radio_state& state)
{
    const radio_arguments& arguments = d_antenna.arguments();
    if (std::exchange(d_path_rate, state.rate) != state.rate) {
        terminal_faults faults = arguments.transmit_faults;
        faults.linewidth = std::min(faults.linewidth, state.rate / 100);
        random_source random(arguments.seed(), transmit);
        d_path.emplace(faults, state.rate, 1, random);
    }
    // Each packet is filtered alone between zeros, and the medium adds up the overlapping tails.
    constexpr int padding = 2 * simd::interpolator_reach + 4;
    const int64_t begin = d_path->first_arrival(d_next);
    const auto length = size_t(d_path->last_arrival(d_next + std::ssize(d_packet)) - begin);
    d_padded.assign(length + size_t(2) * padding, 0);
    d_path->add(d_next, d_packet, { d_padded, begin - padding });

    const long double position = state.medium_position(begin) + arguments.delay;
    const int64_t first = int64_t(position) - simd::interpolator_reach;
    d_air.resize(length + size_t(2) * simd::interpolator_reach + 2);
    simd::interpolate(d_padded, padding + double((first - position) * state.speed),
                      double(state.speed), d_air);
    const double gain_db = arguments.gain_db + state.gain_db - d_antenna.limits().unity_gain_db;
    simd::rotate(d_air, state.carrier_at(first) * amplitude_of(gain_db),
                 double(state.carrier_error()), d_air.data());
    d_antenna.air().add(first, d_air);
}

size_t transmit_streamer::send(const buffs_type& buffers,
                               size_t count,
                               const uhd::tx_metadata_t& metadata,
                               double timeout)
{
    const radio_state state = d_antenna.state();
    d_antenna.air();
    if (count > 0 && !d_in_burst) {
        d_timed = metadata.has_time_spec;
        if (d_timed) {
            begin_timed_burst(state, state.sample_of(metadata.time_spec));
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
            convert(state, buffers, sent, length);
            radiate(state);
            d_waiting.emplace_back(d_next + int64_t(length), length);
            d_waiting_samples += length;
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

} // namespace gr::ura::virtual_usrp
