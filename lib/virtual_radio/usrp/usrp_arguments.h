// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arguments.h"
#include "model.h"

#include <uhd/types/device_addr.hpp>

namespace gr::ura::virtual_radio {

enum class gpsdo_state : uint8_t { none, unlocked, locked };

//! The virtual USRP's device arguments. docs/virtual-usrp.md describes them.
struct usrp_arguments : radio_arguments {
    //! Warns of any argument that it does not know.
    static usrp_arguments from(const uhd::device_addr_t& given);

    radio_model model;
    size_t boards;
    //! Holds the master clock, in place of the model's own choice.
    std::optional<double> master_clock_rate;
    //! What is plugged into the reference inputs, and how many of the boards have those cables.
    bool has_10_mhz;
    bool has_pps;
    size_t cabled_boards;
    //! In seconds: how long a model that waits for its reference does so.
    double lock_timeout;
    gpsdo_state gpsdo;
    //! In seconds from a pulse to the GPS receiver's report of its time.
    double gps_report_delay;
    int late_every;
    //! Stream commands never return.
    bool stuck;

private:
    usrp_arguments(argument_reader& arguments, radio_model chosen);
};

} // namespace gr::ura::virtual_radio
