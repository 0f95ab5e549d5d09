// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_class.h"
#include "front_end_keywords.h"

namespace gr::ura::python {

void bind_air_channel(py::module_& module)
{
    py::class_<tone>(module, "_tone").def(pickle_fields<tone>(&tone::frequency, &tone::level_db));
    py::class_<neighbour>(module, "_neighbour")
        .def(pickle_fields<neighbour>(&neighbour::kind, &neighbour::frequency, &neighbour::level_db,
                                      &neighbour::deviation, &neighbour::bit_rate,
                                      &neighbour::bandwidth, &neighbour::spreading_factor,
                                      &neighbour::duty, &neighbour::burst_length));
    py::class_<air_channel> type(
        module, "air_channel", py::dynamic_attr(),
        R"(Separate terminals, a beacon, noise and a receiver's front end, on the air's samples.

Each terminal draws its own delay, paths, offsets and power, anew for each frame.

fading: "awgn" (gain 1), "rayleigh", or "normalised" (paths scaled to a total power of 1).
profile: "flat", "epa", "veh-a" or "etu". The paths of all but "flat" always fade.
max_delay_us: delays are uniform from 0 to this, in microseconds.
max_carrier_offset, max_clock_offset_ppm: offsets are uniform within these; the first is in Hz.
linewidth: of each terminal's phase noise, in Hz.
image_db: each terminal's IQ image, in dB over its signal.
power_spread_db: powers are uniform in dB over this range, with a mean of 1.
beacon_db: the beacon's power over a mean terminal's. The beacon does not fade.
max_doppler: each terminal's speed over the wavelength, in Hz. Its paths then change within a frame.
saturation_db: each terminal's amplifier saturates this many dB over its mean power while it sends.

Other keywords are the interference and the receiver's faults, as front_end_model takes them. Their
levels are in dB over a mean terminal's power while it sends.)");
    type.def(py::init([](code::sptr code, const std::string& fading, const std::string& profile,
                         double max_delay_us, double max_carrier_offset,
                         double max_clock_offset_ppm, double linewidth,
                         std::optional<double> image_db, double power_spread_db, double beacon_db,
                         double sample_rate, int antennas, uint64_t seed, double max_doppler,
                         std::optional<double> saturation_db, const py::kwargs& keywords) {
                 return air_channel(
                     std::move(code),
                     { fading, profile, max_delay_us * 1e-6, max_carrier_offset,
                       max_clock_offset_ppm * 1e-6, linewidth, image_db, power_spread_db, beacon_db,
                       sample_rate, antennas, seed,
                       front_end_of(keyword_reader(keywords), "air_channel has no option "),
                       max_doppler, saturation_db });
             }),
             code_arg(), "fading"_a = "rayleigh", "profile"_a = "flat", "max_delay_us"_a = 0.0,
             "max_carrier_offset"_a = 0.0, "max_clock_offset_ppm"_a = 0.0, "linewidth"_a = 0.0,
             "image_db"_a = py::none(), "power_spread_db"_a = 0.0, "beacon_db"_a = 0.0,
             "sample_rate"_a = 1e6, "antennas"_a = 1, "seed"_a = 0, "max_doppler"_a = 0.0,
             "saturation_db"_a = py::none());
    add_channel_methods(
        type, [](const air_channel& self) { return self.period(); },
        [](air_channel_options& all) {
            front_end_faults& rx = all.receiver;
            return std::tie(
                all.fading, all.profile, all.max_delay, all.max_carrier_offset,
                all.max_clock_offset, all.linewidth, all.image_db, all.power_spread_db,
                all.beacon_db, all.sample_rate, all.antennas, all.seed, rx.carrier_offset,
                rx.linewidth, rx.tones, rx.gain_step_db, rx.gain_step_interval, rx.image_db,
                rx.dc_db, rx.full_scale_db, rx.adc_bits, rx.band.impulse_share, rx.band.impulse_db,
                rx.band.impulse_width, rx.band.neighbours, all.max_doppler, all.saturation_db);
        },
        "One period, when a terminal sends each row of bits. The draws depend on seed and frame (0 "
        "unless given) alone, and the periods of successive frames join into one stream.");
}

} // namespace gr::ura::python
