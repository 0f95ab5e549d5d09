// SPDX-License-Identifier: GPL-3.0-or-later
// The keywords for a receiver's faults, which the air channel and the blocks both take.
#pragma once

#include "bindings.h"
#include <gnuradio/ura/channel/air_channel.h>

namespace gr::ura::python {

inline neighbour neighbour_of(const py::dict& keywords)
{
    neighbour one;
    keyword_reader read(keywords);
    read("kind", one.kind);
    read("frequency", one.frequency);
    read("level_db", one.level_db);
    read("duty", one.duty);
    read("burst_length", one.burst_length);
    if (one.kind != "lora") {
        read("deviation", one.deviation);
        read("bit_rate", one.bit_rate);
    }
    if (one.kind != "fsk") {
        read("bandwidth", one.bandwidth);
        read("spreading_factor", one.spreading_factor);
    }
    read.refuse_the_rest("a neighbour of the kind " + one.kind + " has no option ");
    return one;
}

inline void read_interference(keyword_reader& read, interference& band)
{
    std::optional<std::vector<py::dict>> neighbours;
    read("impulse_share", band.impulse_share);
    read("impulse_db", band.impulse_db);
    read("impulse_width", band.impulse_width);
    try {
        read("neighbours", neighbours);
    } catch (const std::invalid_argument& error) {
        refuse(error.what(), "; give a list with one dict for each");
    }
    if (neighbours) {
        band.neighbours.clear();
        std::ranges::transform(*neighbours, std::back_inserter(band.neighbours), neighbour_of);
    }
}

//! Takes the rest of the keywords for a receiver's faults. Others stay as in `faults`.
inline front_end_faults
front_end_of(keyword_reader read, const std::string& refusal, front_end_faults faults = {})
{
    std::optional<std::vector<std::pair<double, double>>> tones;
    read("carrier_offset", faults.carrier_offset);
    read("rx_linewidth", faults.linewidth);
    read("tones", tones);
    read("gain_step_db", faults.gain_step_db);
    read("gain_step_interval", faults.gain_step_interval);
    read("rx_image_db", faults.image_db);
    read("dc_db", faults.dc_db);
    read("full_scale_db", faults.full_scale_db);
    read("adc_bits", faults.adc_bits);
    read_interference(read, faults.band);
    read.refuse_the_rest(refusal);
    if (tones) {
        faults.tones.clear();
        for (const auto& [frequency, level_db] : *tones) {
            faults.tones.push_back({ frequency, level_db });
        }
    }
    return faults;
}

} // namespace gr::ura::python
