// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "channel/bindings/front_end_keywords.h"
#include <gnuradio/ura/blocks/multiuser_channel.h>
#include <gnuradio/ura/blocks/radio_models.h>

namespace gr::ura::python {

namespace {

//! From dB over a transmitted beacon's power to dB over that of a sample of modulus 1.
std::optional<double> over_full_scale(std::optional<double> level_db)
{
    return level_db ? std::optional(*level_db + 2 * to_db(air_modulator::level)) : std::nullopt;
}

//! Reads a keyword in microseconds or ppm.
void read_millionths(keyword_reader& read, const char* name, double& field)
{
    std::optional<double> given;
    read(name, given);
    field = given ? *given * 1e-6 : field;
}

void set_air_channel_options(multiuser_air_channel& block, const py::kwargs& keywords)
{
    air_channel_options options = block.options();
    keyword_reader read(keywords);
    read("fading", options.fading);
    read("profile", options.profile);
    read_millionths(read, "max_delay_us", options.max_delay);
    read("max_carrier_offset", options.max_carrier_offset);
    read_millionths(read, "max_clock_offset_ppm", options.max_clock_offset);
    read("linewidth", options.linewidth);
    read("image_db", options.image_db);
    read("power_spread_db", options.power_spread_db);
    read("beacon_db", options.beacon_db);
    read("max_doppler", options.max_doppler);
    read("saturation_db", options.saturation_db);
    options.receiver = front_end_of(read, no_live_option, options.receiver);
    block.set_options(options);
}

void set_terminal_options(terminal_model& block, const py::kwargs& keywords)
{
    terminal_faults faults = block.options();
    keyword_reader read(keywords);
    read_millionths(read, "delay_us", faults.delay);
    read("profile", faults.profile);
    read("fading", faults.fading);
    read("gain_db", faults.gain_db);
    read("carrier_offset", faults.carrier_offset);
    read_millionths(read, "clock_offset_ppm", faults.clock_offset);
    read("linewidth", faults.linewidth);
    read("image_db", faults.image_db);
    read("max_doppler", faults.max_doppler);
    if (read.has_unread("saturation_db")) {
        read("saturation_db", faults.saturation_db);
        faults.saturation_db = over_full_scale(faults.saturation_db);
    }
    read.refuse_the_rest(no_live_option);
    block.set_options(faults);
}

void set_front_end_options(front_end_model& block, const py::kwargs& keywords)
{
    block.set_options(front_end_of(keyword_reader(keywords), no_live_option, block.options()));
}

} // namespace

void bind_air_channel_blocks(py::module_& module)
{
    block_class<multiuser_air_channel>(
        module, "multiuser_air_channel",
        "Each user's frame goes in; a radio's samples come out, through an `air_channel`.")
        .def(construct<multiuser_air_channel, const air_channel&, double>(),
             "channel"_a.none(false), "ebn0_db"_a)
        .def("ebn0_db", &multiuser_air_channel::ebn0_db)
        .def("set_ebn0_db", &multiuser_air_channel::set_ebn0_db, "ebn0_db"_a)
        .def("set_options", set_air_channel_options,
             "Changes these keywords of `air_channel`: any but sample_rate, antennas and seed.");

    block_class<terminal_model>(
        module, "terminal_model",
        R"(One terminal's samples go in; what reaches the receiver comes out.

profile, fading: as for air_channel. The paths' gains are drawn once, from the seed.
carrier_offset, linewidth: in Hz.
image_db: the IQ image, in dB over the signal.
max_doppler: its speed over the wavelength, in Hz. The paths' gains then change with time.
saturation_db: its amplifier saturates this many dB over a transmitted beacon's power.)")
        .def(py::init([](double sample_rate, double delay_us, const std::string& profile,
                         const std::string& fading, double gain_db, double carrier_offset,
                         double clock_offset_ppm, double linewidth, std::optional<double> image_db,
                         uint64_t seed, double max_doppler, std::optional<double> saturation_db) {
                 return gnuradio::make_block_sptr<terminal_model>(
                     terminal_faults{ delay_us * 1e-6, profile, fading, gain_db, carrier_offset,
                                      clock_offset_ppm * 1e-6, linewidth, image_db, max_doppler,
                                      over_full_scale(saturation_db) },
                     sample_rate, random_source(seed, 0));
             }),
             "sample_rate"_a = 1e6, "delay_us"_a = 0.0, "profile"_a = "flat", "fading"_a = "awgn",
             "gain_db"_a = 0.0, "carrier_offset"_a = 0.0, "clock_offset_ppm"_a = 0.0,
             "linewidth"_a = 0.0, "image_db"_a = py::none(), "seed"_a = 0, "max_doppler"_a = 0.0,
             "saturation_db"_a = py::none())
        .def("set_options", set_terminal_options,
             "Changes these keywords: any but sample_rate and seed.");

    block_class<front_end_model>(
        module, "front_end_model",
        R"(An antenna's samples go in; what a cheap receiver makes of them comes out.

Levels are in dB over the amplitude `reference`, whose default is that of a transmitted beacon.

impulse_share, impulse_db, impulse_width: impulses of noise hit this share of the samples, at this
    level (30), and each lasts this many samples (1).
neighbours: a dict for each transmitter of another system. Its keys are kind ("fsk" or "lora"),
    frequency in Hz, and level_db; for FSK, deviation (10e3) and bit_rate (20e3); for LoRa,
    bandwidth (125e3) and spreading_factor (7). It sends in each interval of burst_length seconds
    (0.005) with the chance duty (1).
carrier_offset: what the receiver's oscillator adds to every carrier, in Hz.
rx_linewidth: of that oscillator's phase noise, in Hz.
tones: (frequency in Hz, level in dB) for each interfering carrier.
gain_step_db, gain_step_interval: the gain falls by this much and returns, after this many seconds
    (0.031) each time.
rx_image_db: the IQ image, in dB over the signal.
dc_db: the DC offset.
full_scale_db, adc_bits: I and Q are clipped at this level, and rounded to this many bits.)")
        .def(py::init([](double sample_rate, double reference, uint64_t seed,
                         const py::kwargs& keywords) {
                 require_range("reference", reference, 1e-30, 1e30);
                 return gnuradio::make_block_sptr<front_end_model>(
                     front_end_of(keyword_reader(keywords), "front_end_model has no option "),
                     sample_rate, reference, seed);
             }),
             "sample_rate"_a = 1e6, "reference"_a = air_modulator::level, "seed"_a = 0)
        .def("set_options", set_front_end_options,
             "Changes these keywords: any but sample_rate, reference and seed.");
}

} // namespace gr::ura::python
