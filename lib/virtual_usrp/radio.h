// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"

#include <uhd/types/time_spec.hpp>

#include <mutex>

namespace gr::ura::virtual_usrp {

//! The system's clock, in seconds. A double could not hold it to a fraction of a sample.
long double true_time();

void sleep_for(long double seconds);

//! One side's clock and tuning, as they are at one moment.
struct radio_state {
    //! The clock read `local_epoch` at `true_epoch`, and runs at `speed`.
    long double true_epoch = 0;
    long double local_epoch = 0;
    long double speed = 1;
    double rate = 1e6;
    //! In Hz: the local oscillator, and what the digital mixer adds to it.
    double oscillator = 915e6;
    double shift = 0;
    //! In Hz: the error of the carrier beyond that of the clock.
    double carrier_offset = 0;
    double gain_db = 0;

    double frequency() const { return oscillator + shift; }
    //! Whether the oscillator's leak, at -shift, passes the filters.
    bool passes_leak() const { return std::abs(shift) < rate / 2; }

    long double local(long double time) const { return local_epoch + (time - true_epoch) * speed; }
    //! The number of the radio's sample at that true time.
    int64_t sample_at(long double time) const { return int64_t(local(time) * rate); }
    //! Where one of the radio's samples stands among the medium's.
    long double medium_position(int64_t index) const
    {
        return (true_epoch * rate) + (index - local_epoch * rate) / speed;
    }
    //! The oscillator's error in cycles a sample.
    long double carrier_error() const
    {
        return ((speed - 1) * frequency() + carrier_offset) / rate;
    }
    //! That error's phase at one of the medium's samples.
    sample carrier_at(int64_t position) const
    {
        return phasor(double(std::fmod(carrier_error() * position, 1.0L)));
    }
    int64_t sample_of(const uhd::time_spec_t& time) const { return time.to_ticks(rate); }
};

//! One oscillator that drives a clock and both mixers. Any thread may use it.
class radio
{
public:
    explicit radio(const uhd::device_addr_t& arguments);

    const radio_arguments arguments;

    radio_state state(side which);
    //! The name of the medium: radios hear each other only at the same rate and frequency.
    std::string medium_name(side which);

    void tune(side which, double radio_state::* setting, double value);
    //! It may change the master clock, and with it the time and the other side's rate.
    void set_rate(side which, double rate);
    double master_clock();
    //! Also stops the master clock from following the rate.
    void hold_master_clock(double rate);
    //! A stream of this many channels opens, or closes if there are none. It may be refused.
    void set_channels(side which, size_t channels);

    //! "internal", "external" or "gpsdo". An input is accepted with nothing plugged into it.
    void set_clock_source(const std::string& name);
    void set_time_source(const std::string& name);
    bool is_reference_locked();
    //! Pulses come at the whole seconds of true time.
    void set_time(const uhd::time_spec_t& time, bool at_next_pulse);
    uhd::time_spec_t time(bool of_last_pulse);

private:
    void catch_up();
    void apply(long double true_epoch, long double local_epoch);
    void retime();
    void require_source(const std::string& name, const std::string& other) const;
    bool has_reference() const;
    bool has_pulses() const;

    std::mutex d_mutex;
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

} // namespace gr::ura::virtual_usrp
