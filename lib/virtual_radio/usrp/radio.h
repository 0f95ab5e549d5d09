// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "usrp_arguments.h"

#include <uhd/types/time_spec.hpp>

#include <mutex>

namespace gr::ura::virtual_radio {

//! A motherboard: one oscillator that drives a clock and both mixers. Any thread may use it.
class radio
{
public:
    //! \param board its number among the motherboards of one device.
    radio(const usrp_arguments& given, size_t board);

    const usrp_arguments arguments;

    radio_state state(side which);

    void tune(side which, double radio_state::* setting, double value);
    //! It may change the master clock, and with it the time and the other side's rate.
    void set_rate(side which, double rate);
    double master_clock();
    //! Also stops the master clock from following the rate.
    void hold_master_clock(double rate);
    //! A stream of this many channels opens, or closes if there are none. It may be refused.
    void set_channels(side which, size_t channels);

    //! "internal", "external" or "gpsdo". The model says what happens if it cannot lock.
    void set_clock_source(const std::string& name);
    std::string clock_source();
    void set_time_source(const std::string& name);
    bool is_reference_locked();
    int converter_resets();
    //! The second of the last pulse. The model may wait for the next report.
    int64_t gps_time() const;
    //! Pulses come at the whole seconds of true time.
    void set_time(const uhd::time_spec_t& time, bool at_next_pulse);
    uhd::time_spec_t time(bool of_last_pulse);

private:
    void catch_up();
    void apply(long double true_epoch, long double local_epoch);
    void set_reading(long double true_epoch, long double local_epoch);
    void select_clock(const std::string& name);
    void retime();
    void require_source(const std::string& name, const std::string& other) const;
    bool has_reference() const;
    bool has_pulses() const;

    std::mutex d_mutex;
    size_t d_board;
    int d_converter_resets = 0;
    std::array<radio_state, 2> d_states;
    std::array<std::optional<double>, 2> d_asked_rates;
    std::array<size_t, 2> d_channels{};
    std::optional<double> d_held_clock;
    double d_master_clock;
    std::string d_clock_source = "internal";
    std::string d_time_source = "internal";
    //! A true time, and what the clock is to read from then on.
    std::optional<std::pair<long double, long double>> d_next_pulse;
};

} // namespace gr::ura::virtual_radio
