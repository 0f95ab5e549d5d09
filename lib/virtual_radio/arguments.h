// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/channel/terminal_path.h>

#include <map>
#include <set>

namespace gr::ura::virtual_radio {

//! What a computer can simulate in real time, in samples a second.
inline constexpr double lowest_rate = 1e4;
inline constexpr double highest_rate = 8e6;

//! Remembers which arguments nobody has asked for, since those may be misspelt.
class argument_reader
{
public:
    explicit argument_reader(std::map<std::string, std::string> given) : d_given(std::move(given))
    {
    }

    bool has_key(const std::string& name);
    std::string get(const std::string& name, const std::string& otherwise);
    //! Refuses what is not a number within the range.
    std::optional<double> number(const std::string& name, double low, double high);

    std::vector<std::string> unread() const;

private:
    std::map<std::string, std::string> d_given;
    std::set<std::string> d_read;
};

//! The device arguments that every virtual radio takes. docs/virtual-usrp.md describes them.
struct radio_arguments {
    radio_arguments(argument_reader& arguments, double default_noise_db);

    uint64_t seed() const { return std::hash<std::string>()(serial); }

    std::string serial;
    std::string medium;
    //! Each way, in samples: to the medium, and through the radio's filters.
    double delay;
    double gain_db;
    double noise_db;
    double ppm;
    double carrier_offset;
    terminal_faults transmit_faults;
    //! Levels are in dB over full scale.
    front_end_faults receive_faults;
    double overflow_at;
    double overflow_length;
};

} // namespace gr::ura::virtual_radio
