// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio.h"
#include <gnuradio/ura/core/require.h>

#include <chrono>
#include <cmath>

namespace gr::ura::virtual_usrp {

namespace {

double number_in(
    const uhd::device_addr_t& arguments, const char* name, double fallback, double low, double high)
{
    if (!arguments.has_key(name)) {
        return fallback;
    }
    const std::string& text = arguments[name];
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    require(!text.empty() && *end == 0, name, " must be a number, not \"", text, "\"");
    require_range(name, value, low, high);
    return value;
}

} // namespace

long double true_time()
{
    return std::chrono::duration<long double>(std::chrono::system_clock::now().time_since_epoch())
        .count();
}

radio_arguments::radio_arguments(const uhd::device_addr_t& arguments)
    : serial(arguments.get("serial", "0")),
      medium(arguments.get("medium", "air")),
      delay(number_in(arguments, "delay", 0, 0, 1000)),
      gain_db(number_in(arguments, "gain_db", 0, -200, 100)),
      noise_db(number_in(arguments, "noise_db", -50, -400, 0)),
      ppm(number_in(arguments, "ppm", 0, -100, 100)),
      overflow_at(number_in(arguments, "overflow_at", INFINITY, 0, 1e6)),
      overflow_length(number_in(arguments, "overflow_length", 0.01, 0, 10)),
      late_every(int(number_in(arguments, "late_every", 0, 0, 1e9)))
{
    require(medium.find('/') == std::string::npos, "the name of a medium cannot hold a slash");
}

radio::radio(const uhd::device_addr_t& given) : arguments(given)
{
    // As on a real radio, the clock starts from 0.
    apply(true_time(), 0);
    use_shared_reference(false);
}

void radio::apply(long double true_epoch, long double local_epoch)
{
    for (radio_state& each : d_states) {
        each.true_epoch = true_epoch;
        each.local_epoch = local_epoch;
    }
}

radio_state radio::state(side which)
{
    const std::lock_guard lock(d_mutex);
    if (d_next_pulse && true_time() >= d_next_pulse->first) {
        apply(d_next_pulse->first, d_next_pulse->second);
        d_next_pulse.reset();
    }
    return d_states.at(which);
}

std::string radio::medium_name(side which)
{
    const radio_state now = state(which);
    return arguments.medium + "-" + std::to_string(std::llround(now.rate)) + "-" +
           std::to_string(std::llround(now.frequency));
}

void radio::tune(side which, double radio_state::* setting, double value)
{
    const std::lock_guard lock(d_mutex);
    d_states.at(which).*setting = value;
}

void radio::use_shared_reference(bool shared)
{
    const std::lock_guard lock(d_mutex);
    const long double now = true_time();
    apply(now, d_states[0].local(now));
    for (radio_state& each : d_states) {
        each.speed = shared ? 1 : 1 + arguments.ppm * 1e-6L;
    }
}

void radio::set_time(const uhd::time_spec_t& time, bool at_next_pulse)
{
    const std::lock_guard lock(d_mutex);
    const long double reading =
        static_cast<long double>(time.get_full_secs()) + time.get_frac_secs();
    if (at_next_pulse) {
        d_next_pulse = { std::floor(true_time()) + 1, reading };
    } else {
        apply(true_time(), reading);
    }
}

uhd::time_spec_t radio::time(bool of_last_pulse)
{
    const long double now = true_time();
    const long double reading = state(receive).local(of_last_pulse ? std::floor(now) : now);
    return { int64_t(std::floor(reading)), double(reading - std::floor(reading)) };
}

} // namespace gr::ura::virtual_usrp
