// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/device_addr.hpp>
#include <uhd/types/time_spec.hpp>

#include <mutex>
#include <optional>

namespace gr::ura::virtual_usrp {

//! The system's clock, in seconds. A double could not hold it to a fraction of a sample.
long double true_time();

//! The device arguments. docs/radios.md describes them.
struct radio_arguments {
    explicit radio_arguments(const uhd::device_addr_t& arguments);

    std::string serial;
    std::string medium;
    double delay;
    double gain_db;
    double noise_db;
    double ppm;
    double overflow_at;
    double overflow_length;
    int late_every;
};

//! A radio's clock and tuning, as they are at one moment.
struct radio_state {
    //! The clock read `local_epoch` at `true_epoch`, and runs at `speed`.
    long double true_epoch = 0;
    long double local_epoch = 0;
    long double speed = 1;
    double rate = 1e6;
    double frequency = 915e6;
    double gain_db = 0;

    long double local(long double time) const { return local_epoch + (time - true_epoch) * speed; }
    //! The number of the radio's sample at that true time.
    int64_t sample_at(long double time) const { return int64_t(local(time) * rate); }
    //! Where one of the radio's samples stands among the medium's.
    long double medium_position(int64_t index) const
    {
        return (true_epoch * rate) + (index - local_epoch * rate) / speed;
    }
    //! The oscillator's error in cycles a sample.
    long double carrier_error() const { return (speed - 1) * frequency / rate; }
    int64_t sample_of(const uhd::time_spec_t& time) const { return time.to_ticks(rate); }
};

enum side : uint8_t { receive, transmit };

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
    void use_shared_reference(bool shared);
    //! Pulses come at the whole seconds of true time.
    void set_time(const uhd::time_spec_t& time, bool at_next_pulse);
    uhd::time_spec_t time(bool of_last_pulse);

private:
    void apply(long double true_epoch, long double local_epoch);

    std::mutex d_mutex;
    std::array<radio_state, 2> d_states;
    //! A true time, and what the clock is to read from then on.
    std::optional<std::pair<long double, long double>> d_next_pulse;
};

} // namespace gr::ura::virtual_usrp
