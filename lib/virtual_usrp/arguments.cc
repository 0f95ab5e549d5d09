// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include <gnuradio/ura/core/require.h>

#include <uhd/utils/log.hpp>

#include <cmath>

namespace gr::ura::virtual_usrp {

namespace {

double number_from(const std::string& text, const char* name, double low, double high)
{
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    require(!text.empty() && *end == 0, name, " must be a number, not \"", text, "\"");
    require_range(name, value, low, high);
    return value;
}

std::optional<double>
number_in(argument_reader& arguments, const char* name, double low, double high)
{
    return arguments.has_key(name)
               ? std::optional(number_from(arguments.get(name, ""), name, low, high))
               : std::nullopt;
}

double linewidth_in(argument_reader& arguments)
{
    return number_in(arguments, "linewidth", 0, 1e4).value_or(0);
}

//! From HZ:DB/HZ:DB, since UHD keeps commas and equals signs for itself.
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
                            .gain_db = number_in(arguments, "power_db", -200, 100).value_or(0),
                            .linewidth = linewidth_in(arguments),
                            .image_db = number_in(arguments, "tx_image_db", -200, 0) };
    // The paths are drawn once, so a radio that drew a deep fade would never leave it.
    faults.fading = profile_paths(faults.profile).size() > 1 ? "normalised" : "awgn";
    return faults;
}

front_end_faults receive_faults_in(argument_reader& arguments)
{
    front_end_faults faults{ .linewidth = linewidth_in(arguments),
                             .tones = tones_in(arguments),
                             .gain_step_db =
                                 number_in(arguments, "gain_step_db", 0, 60).value_or(0),
                             .image_db = number_in(arguments, "rx_image_db", -200, 0),
                             .dc_db = number_in(arguments, "dc_db", -200, 100),
                             .full_scale_db =
                                 number_in(arguments, "full_scale_db", -100, 0).value_or(0),
                             .adc_bits = int(number_in(arguments, "adc_bits", 0, 24).value_or(0)) };
    faults.gain_step_interval = number_in(arguments, "gain_step_interval", 10 / lowest_rate, 1e6)
                                    .value_or(faults.gain_step_interval);
    return faults;
}

} // namespace

radio_arguments::radio_arguments(argument_reader arguments)
    : model(model_named(arguments.get("model", "ideal"))),
      serial(arguments.get("serial", "0")),
      medium(arguments.get("medium", "air")),
      delay(number_in(arguments, "delay", 0, 1000).value_or(0) +
            number_in(arguments, "filter_delay", 0, 1000).value_or(0)),
      gain_db(number_in(arguments, "gain_db", -200, 100).value_or(0)),
      noise_db(number_in(arguments, "noise_db", -400, 0).value_or(model.noise_db)),
      ppm(number_in(arguments, "ppm", -100, 100).value_or(0)),
      carrier_offset(
          number_in(arguments, "carrier_offset", -highest_rate / 2, highest_rate / 2).value_or(0)),
      master_clock_rate(number_in(
          arguments, "master_clock_rate", 5e6, model.shares_codec ? fastest_codec_clock : 250e6)),
      gpsdo(choose<gpsdo_state>("gpsdo",
                                arguments.get("gpsdo", model.takes_gpsdo ? "locked" : "none"),
                                { { "none", gpsdo_state::none },
                                  { "unlocked", gpsdo_state::unlocked },
                                  { "locked", gpsdo_state::locked } })),
      transmit_faults(transmit_faults_in(arguments)),
      receive_faults(receive_faults_in(arguments)),
      overflow_at(number_in(arguments, "overflow_at", 0, 1e6).value_or(INFINITY)),
      overflow_length(number_in(arguments, "overflow_length", 0, 10).value_or(0.01)),
      late_every(int(number_in(arguments, "late_every", 0, 1e9).value_or(0))),
      stuck(arguments.has_key("stuck"))
{
    require(medium.find('/') == std::string::npos, "the name of a medium cannot hold a slash");
    require(model.takes_gpsdo || gpsdo == gpsdo_state::none, "this model cannot hold a GPSDO");
    std::tie(has_10_mhz, has_pps) =
        choose<std::pair<bool, bool>>("reference", arguments.get("reference", "both"),
                                      { { "both", { true, true } },
                                        { "10mhz", { true, false } },
                                        { "pps", { false, true } },
                                        { "none", { false, false } } });
    // Real radios have arguments of their own, and UHD ignores those that it does not know.
    for (const std::string& name : arguments.unread()) {
        if (name != "type") {
            UHD_LOG_WARNING("VIRTUAL", "The virtual USRP ignores the argument \"" << name << '"');
        }
    }
}

} // namespace gr::ura::virtual_usrp
