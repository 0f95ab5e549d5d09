// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium.h"

#include <chrono>
#include <cmath>
#include <optional>
#include <thread>

namespace gr::ura::virtual_radio {

enum side : uint8_t { receive, transmit };

//! In seconds. Senders must be this far ahead of the clock, and listeners stay this far behind it.
inline constexpr long double latency = 0.002L;

//! The system's clock, in seconds. A double could not hold it to a fraction of a sample.
inline long double true_time()
{
    return std::chrono::duration<long double>(std::chrono::system_clock::now().time_since_epoch())
        .count();
}

inline void sleep_for(long double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(double(seconds)));
}

inline float amplitude_of(double gain_db) { return float(std::sqrt(from_db(gain_db))); }

//! A carrier's phase after this many cycles, which may be more than a double holds to a fraction.
inline sample phase_after(long double cycles) { return phasor(double(std::fmod(cycles, 1.0L))); }

//! Each further channel's antenna is at another phase.
inline sample turn_of(size_t channel) { return phasor(0.3 * double(channel)); }

//! The levels of one side of a kind of radio.
struct side_levels {
    //! At this gain the signal passes unchanged.
    double unity_gain_db = 0;
    //! The local oscillator's leak and the converter's noise, in dB over full scale.
    std::optional<double> leak_db{};
    std::optional<double> floor_db{};
};

//! One side's clock and tuning, as they are at one moment.
struct radio_state {
    //! The clock read `local_epoch` at `true_epoch`, and runs at `speed`.
    long double true_epoch = 0;
    long double local_epoch = 0;
    long double speed = 1;
    //! How often the time has been set.
    int time_settings = 0;
    double rate = 1e6;
    //! In Hz: the local oscillator, and what the digital mixer adds to it.
    double oscillator = 915e6;
    double shift = 0;
    //! In Hz: the error of the carrier beyond that of the clock.
    double carrier_offset = 0;
    double gain_db = 0;

    double frequency() const { return oscillator + shift; }
    band tuned_band() const { return { rate, std::round(frequency()) }; }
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
    //! The true time of one of the radio's samples.
    long double time_of(int64_t index) const { return medium_position(index) / rate; }
};

} // namespace gr::ura::virtual_radio
