// SPDX-License-Identifier: GPL-3.0-or-later
#include "receive_streamer.h"

#include <gnuradio/ura/simd/fourier.h>
#include <gnuradio/ura/simd/interpolator.h>

namespace gr::ura::virtual_usrp {

namespace {

// The share of the medium that a listener may be behind: a radio's buffer.
constexpr int64_t receive_buffer = medium::capacity / 2;

} // namespace

receive_streamer::receive_streamer(std::shared_ptr<radio> radio, size_t channels)
    : d_antenna(std::move(radio), receive, channels),
      d_random(d_antenna.arguments().seed())
{
}

void receive_streamer::issue_stream_cmd(const uhd::stream_cmd_t& command)
{
    while (d_antenna.arguments().stuck) {
        sleep_for(1);
    }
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
    const int64_t first = int64_t(position) - simd::interpolator_reach;
    d_air.resize(count + size_t(2) * simd::interpolator_reach + 3);
    d_heard.resize(count);
    d_antenna.air().read(first, d_air);
    simd::rotate(d_air,
                 std::conj(state.carrier_at(first)) * amplitude_of(d_antenna.arguments().gain_db),
                 -double(state.carrier_error()), d_air.data());
    simd::interpolate(d_air, double(position - first), double(1 / state.speed), d_heard);
}

void receive_streamer::follow_tuning(const radio_state& state)
{
    const std::pair tuning(state.rate, state.shift);
    if (std::exchange(d_tuning, tuning) == tuning) {
        return;
    }
    front_end_faults faults = d_antenna.arguments().receive_faults;
    faults.linewidth = std::min(faults.linewidth, state.rate / 100);
    if (const auto leak_db = d_antenna.limits().leak_db) {
        faults.tones.push_back({ -state.shift, *leak_db });
    }
    std::erase_if(faults.tones,
                  [&](const tone& each) { return std::abs(each.frequency) >= state.rate / 2; });
    d_front_ends.assign(d_antenna.channels(), front_end(faults, state.rate, 1, d_random.next()));
}

void receive_streamer::convert(const radio_state& state, size_t channel, std::span<sample> out)
{
    const radio_arguments& arguments = d_antenna.arguments();
    const double gain_db = state.gain_db - d_antenna.limits().unity_gain_db;
    const double floor = arguments.model.floor_db ? from_db(*arguments.model.floor_db) : 0;
    const auto noise = float(std::sqrt(from_db(arguments.noise_db + gain_db) + floor));
    const sample gain = amplitude_of(gain_db) * turn_of(channel);
    std::ranges::transform(d_heard, out.begin(),
                           [&](sample each) { return gain * each + noise * d_random.gaussian(); });
    d_front_ends[channel].apply(d_next, out);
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
        (state.medium_position(d_next + count) + simd::interpolator_reach) / state.rate + latency -
        true_time();
    if (count <= 0 || wait > timeout) {
        sleep_for(timeout);
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
        return 0;
    }
    sleep_for(wait);
    listen(state, count);
    follow_tuning(state);
    for (size_t channel = 0; channel < d_antenna.channels(); channel++) {
        convert(state, channel, std::span(static_cast<sample*>(buffers[channel]), count));
    }
    metadata.has_time_spec = true;
    metadata.time_spec = uhd::time_spec_t::from_ticks(d_next, state.rate);
    d_next += count;
    metadata.end_of_burst = d_next == d_end;
    return count;
}

} // namespace gr::ura::virtual_usrp
