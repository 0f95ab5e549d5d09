// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include <gnuradio/ura/core/require.h>

#include <cmath>

namespace gr::ura::virtual_radio {

namespace {

double number_from(const std::string& text, const char* name, double low, double high)
{
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    require(!text.empty() && *end == 0, name, " must be a number, not \"", text, "\"");
    require_range(name, value, low, high);
    return value;
}

double linewidth_in(argument_reader& arguments)
{
    return arguments.number("linewidth", 0, 1e4).value_or(0);
}

//! From HZ:DB/HZ:DB, since the drivers keep commas and equals signs for themselves.
std::vector<tone> tones_in(argument_reader& arguments)
{
    constexpr int most_tones = 8;
    std::vector<tone> tones;
    std::istringstream list(arguments.get("tones", ""));
    for (std::string each; std::getline(list, each, '/');) {
        const size_t colon = each.find(':');
        require(colon != std::string::npos, "a tone is written as HZ:DB, not \"", each, "\"");
        tones.push_back({ number_from(each.substr(0, colon), "a tone's frequency",
                                      -highest_rate / 2, highest_rate / 2),
                          number_from(each.substr(colon + 1), "a tone's level", -200, 100) });
    }
    require_range("the number of tones", tones.size(), 0, most_tones);
    return tones;
}

terminal_faults transmit_faults_in(argument_reader& arguments)
{
    terminal_faults faults{ .profile = arguments.get("profile", "flat"),
                            .gain_db = arguments.number("power_db", -200, 100).value_or(0),
                            .linewidth = linewidth_in(arguments),
                            .image_db = arguments.number("tx_image_db", -200, 0) };
    // The paths are drawn once, so a radio that drew a deep fade would never leave it.
    faults.fading = profile_paths(faults.profile).size() > 1 ? "normalised" : "awgn";
    return faults;
}

front_end_faults receive_faults_in(argument_reader& arguments)
{
    front_end_faults faults{ .linewidth = linewidth_in(arguments),
                             .tones = tones_in(arguments),
                             .gain_step_db = arguments.number("gain_step_db", 0, 60).value_or(0),
                             .image_db = arguments.number("rx_image_db", -200, 0),
                             .dc_db = arguments.number("dc_db", -200, 100),
                             .full_scale_db =
                                 arguments.number("full_scale_db", -100, 0).value_or(0),
                             .adc_bits = int(arguments.number("adc_bits", 0, 24).value_or(0)) };
    faults.gain_step_interval = arguments.number("gain_step_interval", 10 / lowest_rate, 1e6)
                                    .value_or(faults.gain_step_interval);
    return faults;
}

} // namespace

bool argument_reader::has_key(const std::string& name)
{
    d_read.insert(name);
    return d_given.contains(name);
}

std::string argument_reader::get(const std::string& name, const std::string& otherwise)
{
    return has_key(name) ? d_given.at(name) : otherwise;
}

std::optional<double> argument_reader::number(const std::string& name, double low, double high)
{
    return has_key(name) ? std::optional(number_from(d_given.at(name), name.c_str(), low, high))
                         : std::nullopt;
}

std::vector<std::string> argument_reader::unread() const
{
    std::vector<std::string> names;
    for (const auto& [name, value] : d_given) {
        if (!d_read.contains(name)) {
            names.push_back(name);
        }
    }
    return names;
}

radio_arguments::radio_arguments(argument_reader& arguments, double default_noise_db)
    : serial(arguments.get("serial", "0")),
      medium(arguments.get("medium", "air")),
      delay(arguments.number("delay", 0, 1000).value_or(0) +
            arguments.number("filter_delay", 0, 1000).value_or(0)),
      gain_db(arguments.number("gain_db", -200, 100).value_or(0)),
      noise_db(arguments.number("noise_db", -400, 0).value_or(default_noise_db)),
      ppm(arguments.number("ppm", -100, 100).value_or(0)),
      carrier_offset(
          arguments.number("carrier_offset", -highest_rate / 2, highest_rate / 2).value_or(0)),
      transmit_faults(transmit_faults_in(arguments)),
      receive_faults(receive_faults_in(arguments)),
      overflow_at(arguments.number("overflow_at", 0, 1e6).value_or(INFINITY)),
      overflow_length(arguments.number("overflow_length", 0, 10).value_or(0.01))
{
    require(medium.find('/') == std::string::npos, "the name of a medium cannot hold a slash");
}

} // namespace gr::ura::virtual_radio
