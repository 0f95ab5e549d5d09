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

//! Remembers which arguments nobody has asked for, since those may be misspelt.
class argument_reader
{
public:
    explicit argument_reader(const uhd::device_addr_t& given)
        : d_given(given),
          d_unread(given.keys())
    {
    }

    bool has_key(const std::string& name)
    {
        std::erase(d_unread, name);
        return d_given.has_key(name);
    }

    std::string get(const std::string& name, const std::string& otherwise)
    {
        return has_key(name) ? d_given[name] : otherwise;
    }

    const std::vector<std::string>& unread() const { return d_unread; }

private:
    uhd::device_addr_t d_given;
    std::vector<std::string> d_unread;
};

//! The device arguments. docs/virtual-usrp.md describes them.
struct radio_arguments {
    explicit radio_arguments(argument_reader arguments);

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
