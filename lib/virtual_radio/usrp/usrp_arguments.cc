// SPDX-License-Identifier: GPL-3.0-or-later
#include "usrp_arguments.h"
#include <gnuradio/ura/core/require.h>

#include <uhd/utils/log.hpp>

namespace gr::ura::virtual_radio {

namespace {

constexpr int most_boards = 8;

} // namespace

usrp_arguments usrp_arguments::from(const uhd::device_addr_t& given)
{
    std::map<std::string, std::string> pairs;
    for (const std::string& name : given.keys()) {
        pairs[name] = given[name];
    }
    pairs.erase("type");
    pairs.erase("virtual_serial"); // Discovery has copied it to "serial".
    argument_reader reader(pairs);
    usrp_arguments arguments(reader, model_named(reader.get("model", "ideal")));
    // Real radios have arguments of their own, and UHD ignores those that it does not know.
    for (const std::string& name : reader.unread()) {
        UHD_LOG_WARNING("VIRTUAL", "The virtual USRP ignores the argument \"" << name << '"');
    }
    return arguments;
}

usrp_arguments::usrp_arguments(argument_reader& arguments, radio_model chosen)
    : radio_arguments(arguments, chosen.noise_db),
      model(std::move(chosen)),
      boards(size_t(arguments.number("boards", 1, most_boards).value_or(1))),
      master_clock_rate(arguments.number(
          "master_clock_rate", 5e6, model.shares_codec ? fastest_codec_clock : 250e6)),
      cabled_boards(
          size_t(arguments.number("cabled_boards", 0, most_boards).value_or(most_boards))),
      lock_timeout(arguments.number("lock_timeout", 0, 60).value_or(model.reference.lock_timeout)),
      gpsdo(choose<gpsdo_state>("gpsdo",
                                arguments.get("gpsdo", model.takes_gpsdo ? "locked" : "none"),
                                { { "none", gpsdo_state::none },
                                  { "unlocked", gpsdo_state::unlocked },
                                  { "locked", gpsdo_state::locked } })),
      gps_report_delay(arguments.number("gps_report_delay", 0, 0.99).value_or(0)),
      late_every(int(arguments.number("late_every", 0, 1e9).value_or(0))),
      stuck(arguments.has_key("stuck"))
{
    require(model.takes_gpsdo || gpsdo == gpsdo_state::none, "this model cannot hold a GPSDO");
    require(boards == 1 || !model.shares_codec, "UHD cannot join several B2xx into one device");
    std::tie(has_10_mhz, has_pps) =
        choose<std::pair<bool, bool>>("reference", arguments.get("reference", "both"),
                                      { { "both", { true, true } },
                                        { "10mhz", { true, false } },
                                        { "pps", { false, true } },
                                        { "none", { false, false } } });
}

} // namespace gr::ura::virtual_radio
