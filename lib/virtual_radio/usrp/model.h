// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio_state.h"

#include <uhd/types/ranges.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::ura::virtual_radio {

//! What one side of a kind of radio can do.
struct side_limits {
    //! One for each channel, as a subdevice specification names them.
    std::vector<std::string> subdevices;
    uhd::meta_range_t gains;
    std::vector<std::string> antennas;
    side_levels levels{};
};

//! What a kind of radio does when its clock source is set.
struct reference_behaviour {
    //! What it throws if it cannot lock. With none, it accepts an input that has no signal.
    std::string failure{};
    //! It waits this many seconds before it throws.
    double lock_timeout = 0;
    //! After it throws, it runs on its internal clock.
    bool falls_back = false;
    //! Every call resets its converters, but one from "internal" to "internal".
    bool resets_converters = false;
};

//! The limits of one kind of USRP.
struct radio_model {
    std::string name;
    std::array<side_limits, 2> sides;
    uhd::meta_range_t frequencies;
    uhd::meta_range_t bandwidths;
    //! In Hz. A sample rate is coerced to a whole fraction of it, unless `any_rate` is set.
    double master_clock = 32e6;
    bool any_rate = false;
    //! As on a B2xx: the master clock follows the sample rate and the number of channels, and two
    //! channels one way do not go with one the other way.
    bool shares_codec = false;
    //! The samples that can wait to be sent.
    int64_t send_buffer = INT64_MAX;
    //! At the input, in dB over full scale at unity gain.
    double noise_db = -50;
    reference_behaviour reference{};
    bool takes_gpsdo = true;
    //! One input takes either 10 MHz or PPS.
    bool one_reference_input = false;
    //! It can be asked to drop the whole of a late burst.
    bool obeys_underflow_policy = true;
    //! It does so without being asked.
    bool drops_late_bursts = false;
    //! A stream's last packet arrives only after the stream has been stopped.
    bool leaves_last_packet = true;
    //! Reading the sensor `gps_time` waits for the GPS receiver's next report.
    bool waits_for_gps = true;
};

//! "ideal", "b200mini", "b210", "x310", "x410", "n310" or "n320".
radio_model model_named(const std::string& name);

//! The master clock that a B2xx chooses for a sample rate on one channel.
double automatic_master_clock(double rate);

//! The highest master clock of a B2xx, shared by its channels.
inline constexpr double fastest_codec_clock = 61.44e6;

} // namespace gr::ura::virtual_radio
