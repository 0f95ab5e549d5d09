// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy_model.h"
#include "arguments.h"
#include <gnuradio/ura/core/require.h>

namespace gr::ura::virtual_radio {

namespace {

// In dB over full scale, and chosen, not measured. The converter's noise is enough to dither its 8
// bits, and the DC spike is stronger than a signal that is sent at the lowest gain.
constexpr double converter_noise_db = -48;
constexpr double dc_spike_db = -30;
constexpr double transmit_leak_db = -45;

soapy_model rtlsdr_model()
{
    // With the usual tuner, an R820T.
    return { .name = "Virtual RTL-SDR",
             .transmits = false,
             .antenna = "RX",
             .frequencies = { 24e6, 1764e6 },
             .rates = { { 225001, 300000 }, { 900001, 3200000 } },
             .bandwidths = { { 0, 8e6 } },
             .highest_gains = { 49.6, 0 },
             .counts_time = true,
             .overflow_empties_queue = true,
             .zero_level = 127.4F,
             .full_scale = 128 };
}

soapy_model hackrf_model()
{
    soapy_model model{ .name = "Virtual HackRF",
                       .transmits = true,
                       .antenna = "TX/RX",
                       .frequencies = { 0, 7250e6 },
                       .rates = {},
                       .bandwidths = {},
                       .highest_gains = { 116, 61 },
                       .counts_time = false,
                       .overflow_empties_queue = false,
                       .zero_level = 128,
                       .full_scale = 127 };
    // The real one goes on to 20 MS/s.
    for (int millions = 1; millions <= int(highest_rate / 1e6); millions++) {
        model.rates.emplace_back(millions * 1e6, millions * 1e6);
    }
    for (const double width : { 1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6, 9e6, 10e6 }) {
        model.bandwidths.emplace_back(width, width);
    }
    return model;
}

} // namespace

side_levels soapy_model::levels(side which) const
{
    const double middle = std::floor(highest_gains.at(which) / 2);
    return which == receive ? side_levels{ middle, dc_spike_db, converter_noise_db }
                            : side_levels{ middle, transmit_leak_db };
}

soapy_model soapy_model_named(const std::string& name)
{
    return choose<soapy_model>("model", name,
                               { { "rtlsdr", rtlsdr_model() }, { "hackrf", hackrf_model() } });
}

} // namespace gr::ura::virtual_radio
