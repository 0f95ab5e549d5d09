// SPDX-License-Identifier: GPL-3.0-or-later
#include "model.h"
#include <gnuradio/ura/core/require.h>

#include <cmath>

namespace gr::ura::virtual_radio {

namespace {

// Never write one in braces, which UHD 4.10 takes for a list of single values.
using range = uhd::meta_range_t;

// With these, a link works from the lowest transmit gain to the middle one if the receive gain is
// near its middle, and not at the lowest of both. They are not measurements.
constexpr double input_noise_db = -83;
constexpr double converter_noise_db = -83;
constexpr double receive_leak_db = -60;
constexpr double transmit_leak_db = -50;

radio_model ideal_model()
{
    // The middle of the receive gains is unity, as it is for the other models.
    return {
        .name = "Virtual USRP",
        .sides = { { { { "A:0", "A:1", "A:2", "A:3" }, range(-60, 60, 0.25), { "RX2", "TX/RX" } },
                     { { "A:0" }, range(0, 60, 0.25), { "TX/RX", "RX2" } } } },
        .frequencies = range(0.0, 6e9),
        .bandwidths = range(8e6, 8e6),
        .any_rate = true,
        .drops_late_bursts = true,
        .leaves_last_packet = false,
        .waits_for_gps = false
    };
}

radio_model hardware_model(const std::string& name,
                           const std::vector<std::string>& subdevices,
                           const uhd::meta_range_t& receive_gains,
                           const uhd::meta_range_t& transmit_gains)
{
    const auto middle = [](const uhd::meta_range_t& gains) {
        return gains.clip(gains.stop() / 2, true);
    };
    return { .name = "Virtual " + name,
             .sides = { { { subdevices,
                            receive_gains,
                            { "RX2", "TX/RX" },
                            { middle(receive_gains), receive_leak_db, converter_noise_db } },
                          { subdevices,
                            transmit_gains,
                            { "TX/RX" },
                            { middle(transmit_gains), transmit_leak_db } } } },
             .frequencies = range(10e6, 6e9),
             .bandwidths = range(100e6, 100e6),
             .noise_db = input_noise_db };
}

radio_model b2xx_model(const std::string& name, const std::vector<std::string>& subdevices)
{
    radio_model model = hardware_model(name, subdevices, range(0, 76, 1), range(0, 89.75, 0.25));
    model.frequencies = range(70e6, 6e9);
    model.bandwidths = range(200e3, 56e6);
    model.master_clock = 16e6;
    model.shares_codec = true;
    model.send_buffer = 1 << 16;
    return model;
}

radio_model networked_model(radio_model model, double master_clock)
{
    model.master_clock = master_clock;
    model.obeys_underflow_policy = false;
    return model;
}

radio_model x310_model()
{
    const uhd::meta_range_t ubx_gains(0, 31.5, 0.5);
    radio_model model = hardware_model("X310", { "A:0", "B:0" }, ubx_gains, ubx_gains);
    model.reference = { .failure = "Reference Clock PLL failed to lock to external source.",
                        .lock_timeout = 30,
                        .resets_converters = true };
    return networked_model(model, 200e6);
}

//! An X410 or an N320, whose clock is a multiple of LTE's rates unless it is asked for 250 MHz.
radio_model wideband_model(const std::string& name,
                           const std::vector<std::string>& subdevices,
                           double highest_frequency)
{
    const uhd::meta_range_t gains(0, 60, 1);
    radio_model model = hardware_model(name, subdevices, gains, gains);
    model.frequencies = range(1e6, highest_frequency);
    return networked_model(model, 245.76e6);
}

} // namespace

radio_model model_named(const std::string& name)
{
    radio_model mini = b2xx_model("B200mini", { "A:A" });
    mini.takes_gpsdo = false;
    mini.one_reference_input = true;
    radio_model x410 = wideband_model("X410", { "A:0", "A:1", "B:0", "B:1" }, 8e9);
    x410.reference = { .failure = "Sample Clock PLL1 failed to lock!", .falls_back = true };
    const radio_model n310 = hardware_model("N310", { "A:0", "A:1", "B:0", "B:1" },
                                            range(0, 75, 0.5), range(0, 65, 0.5));
    return choose<radio_model>("model", name,
                               { { "ideal", ideal_model() },
                                 { "b200mini", mini },
                                 { "b210", b2xx_model("B210", { "A:A", "A:B" }) },
                                 { "x310", x310_model() },
                                 { "x410", x410 },
                                 { "n310", networked_model(n310, 125e6) },
                                 { "n320", wideband_model("N320", { "A:0", "B:0" }, 6e9) } });
}

double automatic_master_clock(double rate)
{
    // Far coarser than the hardware's synthesiser, so that a program meets coerced rates.
    constexpr double step = 10e3;
    constexpr double most_decimation = 512;
    const double decimation =
        std::min(most_decimation, std::exp2(std::floor(std::log2(fastest_codec_clock / rate))));
    return std::round(rate * decimation / step) * step;
}

} // namespace gr::ura::virtual_radio
