// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_class.h"
#include <gnuradio/ura/channel/channel.h>

namespace gr::ura::python {

namespace {

using path_tuples = std::vector<std::tuple<double, double, sample>>;

std::vector<channel_path> to_paths(const path_tuples& tuples)
{
    std::vector<channel_path> paths;
    for (const auto& [delay, doppler, gain] : tuples) {
        paths.push_back({ delay, doppler, gain });
    }
    return paths;
}

py::array_t<sample>
apply_paths(const py::object& samples, const path_tuples& paths, double sample_rate)
{
    const auto x = samples_of(samples, "samples");
    require(x.ndim() == 1 && x.size() > 0 && x.size() <= 1 << 24,
            "samples must be one row of 1 to 2**24, not ", shape_of(x));
    require_range("sample_rate", sample_rate, 1, 1e10);
    return to_array(without_gil([&] {
        std::vector<sample> y(x.size());
        path_filter filter(y.size(), true);
        filter.load(view(x));
        for (const channel_path& each : to_paths(paths)) {
            filter.add_path(each.gain, each.delay * sample_rate,
                            each.doppler / sample_rate * double(y.size()), y);
        }
        return y;
    }));
}

} // namespace

void bind_channel(py::module_& module)
{
    py::class_<channel_path>(module, "_path")
        .def(pickle_fields<channel_path>(&channel_path::delay, &channel_path::doppler,
                                         &channel_path::gain));
    py::class_<channel> type(module, "channel", py::dynamic_attr(),
                             R"(Many users, each through a channel of its own, and noise.

fading: "awgn" (gain 1), "rayleigh" (a gain a frame), "rayleigh_per_slot", or "normalised"
    (as "rayleigh", with each user's paths scaled to a total power of 1).
random_phase: each slot of each user gains a uniform phase.
max_delay: delays are uniform from 0 to this, in samples of a slot.
max_carrier_offset: offsets are uniform within this, in Hz.
power_spread_db: powers are uniform in dB over this range, with a mean of 1.
profile: "flat", "epa", "veh-a" or "etu". The paths of all but "flat" always fade.
sample_rate: of a slot's samples, in Hz.
max_doppler: each path is shifted by this many Hz, times the cosine of a uniform angle.
paths: (delay in s, Doppler in Hz, complex gain) for each, in place of a profile.
delay_rolloff, doppler_rolloff: for preambles, the Zak-OTFS shaping at both ends.)");
    type.def(
        py::init([](code::sptr code, const std::string& fading, bool random_phase, double max_delay,
                    double max_carrier_offset, double power_spread_db, const std::string& profile,
                    double sample_rate, int antennas, uint64_t seed, double max_doppler,
                    const path_tuples& paths, double delay_rolloff, double doppler_rolloff) {
            return channel(std::move(code), { fading,
                                              random_phase,
                                              max_delay,
                                              max_carrier_offset,
                                              power_spread_db,
                                              profile,
                                              sample_rate,
                                              antennas,
                                              seed,
                                              max_doppler,
                                              to_paths(paths),
                                              { delay_rolloff, doppler_rolloff } });
        }),
        code_arg(), "fading"_a = "awgn", "random_phase"_a = false, "max_delay"_a = 0.0,
        "max_carrier_offset"_a = 0.0, "power_spread_db"_a = 0.0, "profile"_a = "flat",
        "sample_rate"_a = 1e6, "antennas"_a = 1, "seed"_a = 0, "max_doppler"_a = 0.0,
        "paths"_a = py::tuple(), "delay_rolloff"_a = 0.0, "doppler_rolloff"_a = 0.0);
    add_channel_methods(
        type, [](const channel& self) { return self.waveform()->frame_length(); },
        [](channel_options& all) {
            return std::tie(all.fading, all.random_phase, all.max_delay, all.max_carrier_offset,
                            all.power_spread_db, all.profile, all.sample_rate, all.antennas,
                            all.seed, all.max_doppler, all.paths, all.shaping.delay,
                            all.shaping.doppler);
        },
        "What is received when each row of bits is sent. The draws depend on seed and frame (0 "
        "unless given) alone.");

    module.def("apply_paths", apply_paths, "samples"_a, "paths"_a, "sample_rate"_a = 1.0,
               "A burst after paths of (delay in s, Doppler in Hz, gain). What is delayed past its "
               "end wraps.");
}

} // namespace gr::ura::python
