// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model.h"
#include <gnuradio/ura/channel/terminal_path.h>

#include <uhd/types/device_addr.hpp>

namespace gr::ura::virtual_usrp {

//! What a computer can simulate in real time, in samples a second.
inline constexpr double lowest_rate = 1e4;
inline constexpr double highest_rate = 8e6;

enum class gpsdo_state : uint8_t { none, unlocked, locked };

//! The device arguments. docs/virtual-usrp.md describes them.
struct radio_arguments {
    explicit radio_arguments(const uhd::device_addr_t& arguments);

    uint64_t seed() const { return std::hash<std::string>()(serial); }

    radio_model model;
    std::string serial;
    std::string medium;
    //! Each way, in samples: to the medium, and through the radio's filters.
    double delay;
    double gain_db;
    double noise_db;
    double ppm;
    double carrier_offset;
    //! Holds the master clock, in place of the model's own choice.
    std::optional<double> master_clock_rate;
    //! What is plugged into the reference inputs.
    bool has_10_mhz;
    bool has_pps;
    gpsdo_state gpsdo;
    terminal_faults transmit_faults;
    //! Levels are in dB over full scale.
    front_end_faults receive_faults;
    double overflow_at;
    double overflow_length;
    int late_every;
    //! Stream commands never return.
    bool stuck;
};

} // namespace gr::ura::virtual_usrp
