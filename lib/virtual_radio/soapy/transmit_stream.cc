// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmit_stream.h"

#include <SoapySDR/Errors.h>
#include <SoapySDR/Logger.hpp>

#include <algorithm>
#include <utility>

namespace gr::ura::virtual_radio {

namespace {

// A buffer leaves the queue this many buffers before it is on the air, as transfers wait on USB.
// That time is the thread's reserve on a busy computer.
constexpr int64_t buffers_in_transfer = 3;
// The radiator allows for a clock's error only over so many samples at a time.
constexpr size_t radiated_length = 4096;

} // namespace

transmit_stream::transmit_stream(const radio_arguments& arguments,
                                 const soapy_model& model,
                                 std::function<radio_state()> state,
                                 int64_t buffer_count)
    : d_full_scale(model.full_scale),
      d_state(std::move(state)),
      d_radiator(arguments, model.levels(transmit)),
      d_buffer_count(buffer_count)
{
    d_radiator.tune(d_state());
    d_thread = std::thread([this] {
        try {
            run();
        } catch (const std::exception& error) {
            SoapySDR::logf(SOAPY_SDR_ERROR, "The virtual radio stops sending: %s", error.what());
        }
    });
}

transmit_stream::~transmit_stream()
{
    {
        const std::lock_guard lock(d_mutex);
        d_ends = true;
    }
    d_changed.notify_all();
    d_thread.join();
}

int transmit_stream::write(std::span<const sample> in, double timeout)
{
    std::unique_lock lock(d_mutex);
    if (!d_changed.wait_for(lock, std::chrono::duration<double>(timeout),
                            [&] { return d_queue.size() < d_buffer_count; })) {
        return SOAPY_SDR_TIMEOUT;
    }
    // The driver rounds towards 0 and does not clip, so a value beyond full scale wraps round.
    const auto through_a_byte = [&](float part) {
        constexpr float largest = 1e6;
        const int level = std::abs(part) < largest ? int(part * d_full_scale) : 0;
        return float(int8_t(level)) / d_full_scale;
    };
    in = in.first(std::min(in.size(), size_t(buffer_length) - d_filling.size()));
    d_filling.reserve(buffer_length);
    for (const sample each : in) {
        d_filling.emplace_back(through_a_byte(each.real()), through_a_byte(each.imag()));
    }
    if (std::ssize(d_filling) == buffer_length) {
        d_queue.push_back(std::exchange(d_filling, {}));
    }
    return int(in.size());
}

void transmit_stream::run()
{
    radio_state state = d_state();
    for (int64_t taken_at = state.sample_at(true_time());; taken_at += buffer_length) {
        std::unique_lock lock(d_mutex);
        const std::chrono::duration<double> wait(double(state.time_of(taken_at) - true_time()));
        if (d_changed.wait_for(lock, wait, [&] { return d_ends; })) {
            return;
        }
        const double earlier_rate = std::exchange(state, d_state()).rate;
        const int64_t now = state.sample_at(true_time());
        // After a pause of the computer the radio has sent zeros, and goes on from the present.
        if (state.rate != earlier_rate || now - taken_at >= buffers_in_transfer * buffer_length) {
            taken_at = now;
        }
        if (d_queue.empty()) {
            continue;
        }
        std::vector<sample> buffer = std::move(d_queue.front());
        d_queue.pop_front();
        lock.unlock();
        d_changed.notify_all();
        for (size_t done = 0; done < buffer.size(); done += radiated_length) {
            d_radiator.radiate(state,
                               taken_at + buffers_in_transfer * buffer_length + int64_t(done),
                               std::span(buffer).subspan(done, radiated_length));
        }
    }
}

} // namespace gr::ura::virtual_radio
