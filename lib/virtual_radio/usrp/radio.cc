// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio.h"
#include <gnuradio/ura/core/require.h>

#include <uhd/exception.hpp>

#include <algorithm>
#include <cmath>

namespace gr::ura::virtual_radio {

namespace {

// No two motherboards are alike: each further one's oscillator is this many ppm faster, and its
// clock starts this many seconds later.
constexpr double ppm_between_boards = 1;
constexpr long double start_between_boards = 0.01L;

} // namespace

radio::radio(const usrp_arguments& given, size_t board)
    : arguments(given),
      d_board(board),
      d_held_clock(arguments.master_clock_rate),
      d_master_clock(d_held_clock.value_or(arguments.model.master_clock))
{
    for (radio_state& each : d_states) {
        each.carrier_offset = arguments.carrier_offset;
    }
    // As on a real radio, the clock starts from 0.
    apply(true_time() + start_between_boards * board, 0);
    select_clock("internal");
    retime();
}

void radio::apply(long double true_epoch, long double local_epoch)
{
    for (radio_state& each : d_states) {
        each.true_epoch = true_epoch;
        each.local_epoch = local_epoch;
    }
}

void radio::set_reading(long double true_epoch, long double local_epoch)
{
    apply(true_epoch, local_epoch);
    for (radio_state& each : d_states) {
        each.time_settings++;
    }
}

void radio::catch_up()
{
    if (d_next_pulse && true_time() >= d_next_pulse->first) {
        set_reading(d_next_pulse->first, d_next_pulse->second);
        d_next_pulse.reset();
    }
}

radio_state radio::state(side which)
{
    const std::lock_guard lock(d_mutex);
    catch_up();
    return d_states.at(which);
}

void radio::tune(side which, double radio_state::* setting, double value)
{
    const std::lock_guard lock(d_mutex);
    d_states.at(which).*setting = value;
}

void radio::retime()
{
    const radio_model& model = arguments.model;
    double clock = d_held_clock.value_or(model.master_clock);
    const auto fastest = std::max(d_asked_rates[receive], d_asked_rates[transmit]);
    if (model.shares_codec && !d_held_clock && fastest) {
        clock = automatic_master_clock(*fastest);
        clock /= clock * double(std::ranges::max(d_channels)) > fastest_codec_clock ? 2 : 1;
    }
    if (clock != d_master_clock) {
        // The radio counts ticks, and the same count now stands for another time.
        catch_up();
        const long double now = true_time();
        apply(now, d_states[0].local(now) * d_master_clock / clock);
        d_master_clock = clock;
    }
    for (const side which : { receive, transmit }) {
        const double asked = d_asked_rates.at(which).value_or(radio_state().rate);
        const double decimation =
            std::max(std::round(clock / asked), std::ceil(clock / highest_rate));
        d_states.at(which).rate = model.any_rate ? asked : clock / decimation;
    }
}

void radio::set_rate(side which, double rate)
{
    const std::lock_guard lock(d_mutex);
    d_asked_rates.at(which) = rate >= lowest_rate ? std::min(rate, highest_rate) : lowest_rate;
    retime();
}

double radio::master_clock()
{
    const std::lock_guard lock(d_mutex);
    return d_master_clock;
}

void radio::hold_master_clock(double rate)
{
    require_range("the master clock", rate, 5e6, 250e6);
    const std::lock_guard lock(d_mutex);
    d_held_clock = rate;
    retime();
}

void radio::set_channels(side which, size_t channels)
{
    const std::lock_guard lock(d_mutex);
    if (arguments.model.shares_codec) {
        if (channels * d_channels.at(1 - which) == 2) {
            throw uhd::runtime_error("b200: 2 RX 1 TX and 1 RX 2 TX configurations not possible");
        }
        if (d_held_clock.value_or(0) * double(channels) > fastest_codec_clock) {
            throw uhd::value_error("the master clock is too fast for two channels");
        }
    }
    d_channels.at(which) = channels;
    if (channels > 0) {
        retime();
    }
}

void radio::require_source(const std::string& name, const std::string& other) const
{
    if (name == "gpsdo" && arguments.gpsdo == gpsdo_state::none) {
        throw uhd::key_error("gpsdo selected, but no gpsdo detected");
    }
    if (name != "internal" && name != "external" && name != "gpsdo") {
        throw uhd::key_error("unknown source: " + name);
    }
    if (arguments.model.one_reference_input && name == "external" && other == "external") {
        throw uhd::value_error(
            "external reference cannot be both a clock source and a time source");
    }
}

bool radio::has_reference() const
{
    return d_clock_source != "external" ||
           (arguments.has_10_mhz && d_board < arguments.cabled_boards);
}

bool radio::has_pulses() const
{
    return d_time_source != "external" || (arguments.has_pps && d_board < arguments.cabled_boards);
}

void radio::set_clock_source(const std::string& name)
{
    const std::lock_guard lock(d_mutex);
    require_source(name, d_time_source);
    const reference_behaviour& behaviour = arguments.model.reference;
    const bool stays_internal = name == "internal" && d_clock_source == "internal";
    select_clock(name);
    if (!has_reference() && !behaviour.failure.empty()) {
        sleep_for(arguments.lock_timeout);
        if (behaviour.falls_back) {
            select_clock("internal");
        }
        throw uhd::runtime_error(behaviour.failure);
    }
    d_converter_resets += int(behaviour.resets_converters && !stays_internal);
}

void radio::select_clock(const std::string& name)
{
    d_clock_source = name;
    // A GPSDO that has no satellites still gives a clock to lock to, but not the right one.
    const bool is_true = name == "external"
                             ? has_reference()
                             : name == "gpsdo" && arguments.gpsdo == gpsdo_state::locked;
    catch_up();
    const long double now = true_time();
    apply(now, d_states[0].local(now));
    for (radio_state& each : d_states) {
        each.speed =
            is_true ? 1 : 1 + (arguments.ppm + ppm_between_boards * double(d_board)) * 1e-6L;
    }
}

void radio::set_time_source(const std::string& name)
{
    const std::lock_guard lock(d_mutex);
    require_source(name, d_clock_source);
    d_time_source = name;
}

std::string radio::clock_source()
{
    const std::lock_guard lock(d_mutex);
    return d_clock_source;
}

bool radio::is_reference_locked()
{
    const std::lock_guard lock(d_mutex);
    return has_reference();
}

int radio::converter_resets()
{
    const std::lock_guard lock(d_mutex);
    return d_converter_resets;
}

int64_t radio::gps_time() const
{
    if (!arguments.model.waits_for_gps) {
        return int64_t(true_time());
    }
    const long double second = std::floor(true_time() - arguments.gps_report_delay) + 1;
    sleep_for(second + arguments.gps_report_delay - true_time());
    return int64_t(second);
}

void radio::set_time(const uhd::time_spec_t& time, bool at_next_pulse)
{
    const std::lock_guard lock(d_mutex);
    catch_up();
    const long double reading =
        static_cast<long double>(time.get_full_secs()) + time.get_frac_secs();
    if (!at_next_pulse) {
        set_reading(true_time(), reading);
    } else if (has_pulses()) {
        d_next_pulse = { std::floor(true_time()) + 1, reading };
    }
}

uhd::time_spec_t radio::time(bool of_last_pulse)
{
    const std::lock_guard lock(d_mutex);
    if (of_last_pulse && !has_pulses()) {
        return {};
    }
    const long double now = true_time();
    catch_up();
    const long double reading = d_states[0].local(of_last_pulse ? std::floor(now) : now);
    return { int64_t(std::floor(reading)), double(reading - std::floor(reading)) };
}

} // namespace gr::ura::virtual_radio
