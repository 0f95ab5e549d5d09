// SPDX-License-Identifier: GPL-3.0-or-later
#include "receive_stream.h"

#include <SoapySDR/Errors.h>

#include <algorithm>

namespace gr::ura::virtual_radio {

receive_stream::receive_stream(const radio_arguments& arguments,
                               const soapy_model& model,
                               const radio_state& state,
                               int64_t buffer_count,
                               int64_t counted)
    : d_model(model),
      d_listener(arguments, model.levels(receive), 1),
      d_buffer_count(buffer_count),
      d_counted(counted),
      d_first(state.sample_at(true_time())),
      d_next(d_first),
      d_overflow_at(std::isfinite(arguments.overflow_at)
                        ? d_first + std::llround(arguments.overflow_at * state.rate)
                        : INT64_MAX),
      d_overflow_length(std::llround(arguments.overflow_length * state.rate))
{
    d_listener.tune(state);
}

bool receive_stream::overflows(const radio_state& state)
{
    const int64_t filling = buffer_start(state.sample_at(true_time()));
    const int64_t room = std::min(d_buffer_count * buffer_length, d_listener.longest_lag(state));
    if (d_next >= d_overflow_at) {
        d_next += d_overflow_length;
    } else if (filling - d_next > room) {
        const int64_t kept = d_model.overflow_empties_queue ? 0 : room / buffer_length - 1;
        d_next = filling - std::max<int64_t>(kept, 0) * buffer_length;
    } else {
        return false;
    }
    d_overflow_at = d_next >= d_overflow_at ? INT64_MAX : d_overflow_at;
    return true;
}

int receive_stream::read(const radio_state& state, std::span<sample> out, double timeout)
{
    // Parts of this length stay in the cache.
    constexpr int64_t longest_part = 16384;
    if (overflows(state)) {
        return SOAPY_SDR_OVERFLOW;
    }
    const int64_t buffer_end = buffer_start(d_next) + buffer_length;
    const long double wait = listener::ready_at(state, buffer_end) - true_time();
    sleep_for(std::min<long double>(wait, timeout));
    if (wait > timeout) {
        return SOAPY_SDR_TIMEOUT;
    }
    out = out.first(std::min(
        { int64_t(out.size()), longest_part, buffer_end - d_next, d_overflow_at - d_next }));
    void* const buffer = out.data();
    d_listener.receive(state, d_next, out.size(), &buffer);
    const auto through_a_byte = [&](float part) {
        const float level =
            std::clamp(part * d_model.full_scale + d_model.zero_level, 0.0F, 255.0F);
        return (std::rint(level) - d_model.zero_level) / d_model.full_scale;
    };
    for (sample& each : out) {
        each = { through_a_byte(each.real()), through_a_byte(each.imag()) };
    }
    d_next += std::ssize(out);
    return int(out.size());
}

} // namespace gr::ura::virtual_radio
