// SPDX-License-Identifier: GPL-3.0-or-later
#include "streamers.h"

#include <gnuradio/ura/channel/interpolator.h>
#include <gnuradio/ura/simd/fourier.h>

#include <algorithm>
#include <thread>

namespace gr::ura::virtual_usrp {

namespace {

// In seconds. Senders must be this far ahead of the clock, and listeners stay this far behind it.
constexpr long double latency = 0.002L;
// A stream with no time starts this much later, which is the sender's first reserve.
constexpr long double start_delay = 0.05L;
// The share of the medium that a sender may be ahead, and a listener behind: a radio's buffers.
constexpr int64_t send_buffer = medium::capacity / 8;
constexpr int64_t receive_buffer = medium::capacity / 2;

void sleep_for(long double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(double(seconds)));
}

sample carrier_at(const radio_state& state, int64_t position)
{
    return phasor(double(std::fmod(state.carrier_error() * position, 1.0L)));
}

//! A converter's range. What is not a number becomes 0.
sample clipped(sample value)
{
    const auto clip = [](float part) {
        return std::isnan(part) ? 0 : std::clamp(part, -1.0F, 1.0F);
    };
    return { clip(value.real()), clip(value.imag()) };
}

float amplitude_of(double gain_db) { return float(std::sqrt(from_db(gain_db))); }

} // namespace

medium& antenna::air()
{
    if (const std::string name = d_radio->medium_name(d_side); name != d_name) {
        d_medium = std::make_unique<medium>(name);
        d_name = name;
    }
    return *d_medium;
}

receive_streamer::receive_streamer(std::shared_ptr<radio> radio, size_t channels)
    : d_antenna(std::move(radio), receive),
      d_channels(channels),
      d_random(std::hash<std::string>()(d_antenna.arguments().serial))
{
}

void receive_streamer::issue_stream_cmd(const uhd::stream_cmd_t& command)
{
    const std::lock_guard lock(d_mutex);
    const radio_state state = d_antenna.state();
    d_antenna.air();
    d_next = command.stream_now ? state.sample_at(true_time()) : state.sample_of(command.time_spec);
    d_end = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS ? INT64_MAX
            : command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS
                ? d_next
                : d_next + int64_t(command.num_samps);
    const double at = d_antenna.arguments().overflow_at;
    d_overflow_at = std::isfinite(at) ? d_next + std::llround(at * state.rate) : INT64_MAX;
}

bool receive_streamer::overflows(const radio_state& state)
{
    const int64_t now = state.sample_at(true_time());
    if (d_next >= d_overflow_at) {
        d_next += std::llround(d_antenna.arguments().overflow_length * state.rate);
    } else if (now - d_next > receive_buffer) {
        d_next = now;
    } else {
        return false;
    }
    d_overflow_at = d_next >= d_overflow_at ? INT64_MAX : d_overflow_at;
    return true;
}

void receive_streamer::listen(const radio_state& state, size_t count)
{
    const long double position = state.medium_position(d_next) - d_antenna.arguments().delay;
    const int64_t first = int64_t(position) - interpolator_reach;
    d_air.resize(count + size_t(2) * interpolator_reach + 3);
    d_heard.resize(count);
    d_antenna.air().read(first, d_air);
    simd::rotate(d_air,
                 std::conj(carrier_at(state, first)) * amplitude_of(d_antenna.arguments().gain_db),
                 -double(state.carrier_error()), d_air.data());
    interpolate(d_air, double(position - first), double(1 / state.speed), d_heard);
}

size_t receive_streamer::recv(const buffs_type& buffers,
                              size_t room,
                              uhd::rx_metadata_t& metadata,
                              double timeout,
                              bool /*one_packet*/)
{
    const std::lock_guard lock(d_mutex);
    const radio_state state = d_antenna.state();
    metadata.reset();
    if (d_next < d_end && overflows(state)) {
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
        return 0;
    }
    const int64_t count =
        std::min({ int64_t(room), int64_t(packet_length),
                   std::min(d_end, d_overflow_at) - std::max<int64_t>(d_next, 0) });
    const long double wait =
        (state.medium_position(d_next + count) + interpolator_reach) / state.rate + latency -
        true_time();
    if (count <= 0 || wait > timeout) {
        sleep_for(timeout);
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
        return 0;
    }
    sleep_for(wait);
    listen(state, count);

    const float noise = amplitude_of(d_antenna.arguments().noise_db);
    const float gain = amplitude_of(state.gain_db);
    for (size_t channel = 0; channel < d_channels; channel++) {
        // Each further antenna hears the same signal at another phase, under noise of its own.
        const sample turn = phasor(0.3 * double(channel));
        std::ranges::transform(d_heard, static_cast<sample*>(buffers[channel]), [&](sample each) {
            return clipped(gain * (turn * each + noise * d_random.gaussian()));
        });
    }
    metadata.has_time_spec = true;
    metadata.time_spec = uhd::time_spec_t::from_ticks(d_next, state.rate);
    d_next += count;
    metadata.end_of_burst = d_next == d_end;
    return count;
}

transmit_streamer::transmit_streamer(std::shared_ptr<radio> radio,
                                     std::shared_ptr<event_queue> events)
    : d_antenna(std::move(radio), transmit),
      d_events(std::move(events))
{
}

void transmit_streamer::report(uhd::async_metadata_t::event_code_t code, const radio_state& state)
{
    uhd::async_metadata_t event{};
    event.has_time_spec = true;
    event.time_spec = uhd::time_spec_t::from_ticks(d_next, state.rate);
    event.event_code = code;
    d_events->push_with_pop_on_full(event);
}

void transmit_streamer::schedule(const radio_state& state, const uhd::tx_metadata_t& metadata)
{
    const int64_t earliest = state.sample_at(true_time() + latency);
    if (!d_in_burst && metadata.has_time_spec) {
        const int every = d_antenna.arguments().late_every;
        const int64_t start = state.sample_of(metadata.time_spec);
        d_timed_bursts++;
        d_discarding =
            start < std::max(earliest, d_next) || (every > 0 && d_timed_bursts % every == 0);
        if (d_discarding) {
            report(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, state);
        } else {
            d_next = start;
        }
    } else if (d_next < earliest && !d_discarding) {
        if (d_in_burst) {
            report(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, state);
        }
        d_next = state.sample_at(true_time() + start_delay);
    }
    d_in_burst = true;
}

void transmit_streamer::radiate(const radio_state& state, std::span<const sample> samples)
{
    // Each packet is filtered alone between zeros, and the medium adds up the overlapping tails.
    constexpr int padding = 2 * interpolator_reach + 4;
    d_padded.assign(samples.size() + size_t(2) * padding, 0);
    std::ranges::transform(samples, d_padded.begin() + padding, clipped);
    const long double position = state.medium_position(d_next) + d_antenna.arguments().delay;
    const int64_t first = int64_t(position) - interpolator_reach;
    d_air.resize(samples.size() + size_t(2) * interpolator_reach + 2);
    interpolate(d_padded, padding + double((first - position) * state.speed), double(state.speed),
                d_air);
    simd::rotate(d_air,
                 carrier_at(state, first) *
                     amplitude_of(d_antenna.arguments().gain_db + state.gain_db),
                 double(state.carrier_error()), d_air.data());
    d_antenna.air().add(first, d_air);
    d_next += std::ssize(samples);
}

size_t transmit_streamer::send(const buffs_type& buffers,
                               size_t count,
                               const uhd::tx_metadata_t& metadata,
                               double timeout)
{
    const radio_state state = d_antenna.state();
    d_antenna.air();
    if (count > 0) {
        schedule(state, metadata);
    }
    const long double deadline = true_time() + timeout;
    const std::span samples(static_cast<const sample*>(buffers[0]), count);
    for (size_t sent = 0; sent < count && !d_discarding; sent += packet_length) {
        const long double room_at = (state.medium_position(d_next) - send_buffer) / state.rate;
        sleep_for(std::min(room_at, deadline) - true_time());
        if (room_at > deadline) {
            return sent;
        }
        radiate(state, samples.subspan(sent, std::min(packet_length, count - sent)));
    }
    if (metadata.end_of_burst) {
        if (d_in_burst && !d_discarding) {
            report(uhd::async_metadata_t::EVENT_CODE_BURST_ACK, state);
        }
        d_in_burst = d_discarding = false;
    }
    return count;
}

} // namespace gr::ura::virtual_usrp
