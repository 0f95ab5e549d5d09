// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/ura/zak/blocks.h>
#include <gnuradio/ura/zak/zc_preambles.h>

namespace gr::ura::python {

namespace {

dense<sample> row_of(const py::object& values, const char* name, size_t length)
{
    auto array = samples_of(values, name);
    require(array.ndim() == 1 && size_t(array.size()) == length, name, " must have the shape (",
            length, ",), not ", shape_of(array));
    return array;
}

//! Runs one step on a modem or transform of its own, so that threads can share the object.
dense<sample> run_step(const zak_modem& modem, zak_step step, const py::object& values)
{
    const zak_grid grid = modem.options().grid;
    const bool from_grid = step == zak_step::modulate || step == zak_step::to_time;
    const size_t length = step == zak_step::modulate || step == zak_step::demodulate
                              ? modem.burst_length()
                              : grid.size();
    const auto in = from_grid ? samples_of(values, "grid") : row_of(values, "samples", length);
    require(!from_grid || (in.ndim() == 2 && in.shape(0) == grid.delay_bins &&
                           in.shape(1) == grid.doppler_bins),
            "grid must have the shape (", grid.delay_bins, ", ", grid.doppler_bins, "), not ",
            shape_of(in));
    auto result =
        rows_array<sample>(!from_grid, grid.delay_bins, from_grid ? length : grid.doppler_bins);
    without_gil([&, out = std::span(result.mutable_data(), result.size())] {
        switch (step) {
        case zak_step::modulate:
            return zak_modem(modem.options()).modulate(view(in), out);
        case zak_step::demodulate:
            return zak_modem(modem.options()).demodulate(view(in), out);
        case zak_step::to_grid:
            return zak_transform(grid).to_grid(view(in), out);
        case zak_step::to_time:
            return zak_transform(grid).to_time(view(in), out);
        }
    });
    return result;
}

void bind_modem(py::module_& module)
{
    const auto step = [](zak_step which) {
        return [which](const zak_modem& self, const py::object& values) {
            return run_step(self, which, values);
        };
    };
    py::class_<zak_modem>(
        module, "zak_modem",
        "Zak-OTFS on a grid [delay_bins, doppler_bins], with root-raised-cosine shaping.")
        .def(
            py::init([](int delay_bins, int doppler_bins, double delay_rolloff,
                        double doppler_rolloff, int oversampling) {
                return zak_modem(
                    { { delay_bins, doppler_bins }, delay_rolloff, doppler_rolloff, oversampling });
            }),
            "delay_bins"_a = 31, "doppler_bins"_a = 37, "delay_rolloff"_a = 0.6,
            "doppler_rolloff"_a = 0.6, "oversampling"_a = 2)
        .def("__reduce__",
             [](const zak_modem& self) {
                 const auto& [grid, delay_rolloff, doppler_rolloff, oversampling] = self.options();
                 return py::make_tuple(py::type::of<zak_modem>(),
                                       py::make_tuple(grid.delay_bins, grid.doppler_bins,
                                                      delay_rolloff, doppler_rolloff,
                                                      oversampling));
             })
        .def_property_readonly("burst_length", &zak_modem::burst_length,
                               "Samples in a burst. The period stands in its middle.")
        .def("modulate", step(zak_step::modulate), "grid"_a,
             "The burst that carries a grid of symbols.")
        .def("demodulate", step(zak_step::demodulate), "samples"_a,
             "The grid that a burst carries.")
        .def("to_grid", step(zak_step::to_grid), "samples"_a,
             "The unitary discrete Zak transform of one period.")
        .def("to_time", step(zak_step::to_time), "grid"_a, "Its inverse.");

    block_class<zak_block>(
        module, "zak_block",
        R"(One of a zak_modem's steps on a stream: "modulate", "demodulate", "to_grid" or "to_time".)")
        .def(py::init([](const zak_modem& modem, const std::string& step) {
                 return gnuradio::make_block_sptr<zak_block>(
                     modem, choose<zak_step>("step", step,
                                             { { "modulate", zak_step::modulate },
                                               { "demodulate", zak_step::demodulate },
                                               { "to_grid", zak_step::to_grid },
                                               { "to_time", zak_step::to_time } }));
             }),
             "modem"_a.none(false), "step"_a);
}

void bind_preambles(py::module_& module)
{
    add_detection_field(module, "root", "Of a preamble; otherwise None.");
    add_detection_field(module, "doppler", "Of a preamble, in Doppler bins.");
    add_detection_field(module, "ambiguous",
                        "Another delay and Doppler within the search window would look the same.");
    py::class_<zc_preambles, code, std::shared_ptr<zc_preambles>>(
        module, "zc_preambles",
        "Zadoff-Chu preambles of length delay_bins x doppler_bins. A message is a root, in 16 "
        "bits.")
        .def(py::init([](int delay_bins, int doppler_bins) {
                 return zc_preambles::make({ delay_bins, doppler_bins });
             }),
             "delay_bins"_a = 31, "doppler_bins"_a = 37)
        .def_property_readonly(
            "parameters",
            [](const zc_preambles& self) {
                return py::dict("delay_bins"_a = self.grid().delay_bins,
                                "doppler_bins"_a = self.grid().doppler_bins);
            },
            "The arguments that make an equal code.")
        .def_property_readonly("roots", &zc_preambles::roots,
                               "Those that share no factor with the length.")
        .def(
            "message_of",
            [](const zc_preambles& self, int64_t root) { return to_array(self.message_of(root)); },
            "root"_a, "A root as the bits of a message.")
        .def(
            "encode",
            [](const py::object& self, const py::object& root) {
                const auto numbers = numbers_of<double>(root, "root", "biuf");
                require(numbers.ndim() > 0 || std::trunc(*numbers.data()) == *numbers.data(),
                        "root must be a whole number");
                const auto number = [&] {
                    return int64_t(std::clamp(*numbers.data(), -1e18, 1e18));
                };
                return py::type::of<code>().attr("encode")(
                    self, numbers.ndim() > 0 ? root : self.attr("message_of")(number()));
            },
            "root"_a, "The preamble in the time domain, of modulus 1. It takes messages' bits too.")
        .def(
            "detect",
            [](const zc_preambles& self, const py::object& y, double max_delay, double max_doppler,
               std::optional<int> max_users, double false_alarm, const std::string& method,
               const std::string& effort) {
                return decode_frame(self, y, effort,
                                    py::dict("max_delay"_a = max_delay, "method"_a = method,
                                             "max_users"_a = max_users,
                                             "max_doppler"_a = max_doppler,
                                             "false_alarm"_a = false_alarm));
            },
            "y"_a, "max_delay"_a = 2.4, "max_doppler"_a = 1.0, "max_users"_a = py::none(),
            "false_alarm"_a = 1e-3, "method"_a = "list", "effort"_a = "normal",
            R"(Finds the roots in one period, [length] or [antennas, length].

max_delay: in samples. max_doppler: in Doppler bins, either way.
max_users: the most roots to give. "ost" and "algorithm2" take it for the number of users.
false_alarm: the chance that pure noise yields any root.
method: "list" (weighted thresholding with peeling), "ost", or the paper's "algorithm1" and
"algorithm2".)")
        .def(
            "correlate",
            [](const zc_preambles& self, const py::object& y, int delay, int doppler) {
                const auto samples = row_of(y, "y", self.slot_length());
                return to_array(without_gil([&] {
                    root_correlator correlator(self.slot_length());
                    const auto sums = correlator.run(view(samples), delay, doppler);
                    return std::vector(sums.begin(), sums.end());
                }));
            },
            "y"_a, "delay"_a = 0, "doppler"_a = 0,
            "The correlation with every root under one whole shift, indexed by root.");
}

std::vector<prach::sighting> detect_prach(const py::object& y,
                                          double sample_rate,
                                          std::optional<double> frequency_offset,
                                          const std::optional<prach::cell>& cell,
                                          std::optional<double> subframe_start,
                                          double false_alarm)
{
    const auto samples = samples_of(y, "y");
    require(samples.ndim() == 1 || samples.ndim() == 2,
            "y must be [samples] or [antennas, samples], not ", shape_of(samples));
    const int antennas = samples.ndim() == 1 ? 1 : int(samples.shape(0));
    return without_gil([&] {
        prach::search search({ { sample_rate, frequency_offset.value_or(0) },
                               antennas,
                               cell,
                               subframe_start,
                               false_alarm,
                               !frequency_offset });
        const size_t length = samples.size() / antennas;
        std::vector<std::span<const sample>> rows;
        for (int antenna = 0; antenna < antennas; antenna++) {
            rows.push_back(view(samples).subspan(antenna * length, length));
        }
        std::vector<prach::sighting> found = search.push(rows);
        std::ranges::copy(search.finish(), std::back_inserter(found));
        return found;
    });
}

void bind_prach(py::module_& module)
{
    py::class_<prach::cell>(
        module, "prach_cell",
        "A cell's 64 preambles, from its rootSequenceIndex and N_CS (unrestricted set).")
        .def(py::init<int, int>(), "logical_root"_a, "n_cs"_a)
        .def("__reduce__",
             [](const prach::cell& self) {
                 return py::make_tuple(py::type::of<prach::cell>(),
                                       py::make_tuple(self.logical_root(), self.n_cs()));
             })
        .def("sequence", &prach::cell::sequence, "index"_a,
             "A preamble's physical root and cyclic shift.");

    py::class_<prach::sighting>(module, "prach_sighting", "One PRACH preamble that was found.")
        .def(pickle_fields<prach::sighting>(
            &prach::sighting::root, &prach::sighting::start, &prach::sighting::snr_db,
            &prach::sighting::index, &prach::sighting::timing_advance, &prach::sighting::frequency,
            &prach::sighting::carrier_offset))
        .def("__repr__",
             [](const py::object& self) {
                 return py::str(
                            "<prach_sighting root={0.root} start={0.start:.7f} index={0.index}>")
                     .format(self);
             })
        .def_readonly("root", &prach::sighting::root, "The physical root.")
        .def_readonly("start", &prach::sighting::start,
                      "Of its prefix, in seconds from the first sample.")
        .def_readonly("snr_db", &prach::sighting::snr_db, "Within its band.")
        .def_readonly("index", &prach::sighting::index, "Among the cell's 64, or None.")
        .def_readonly("timing_advance", &prach::sighting::timing_advance,
                      "Seconds after its subframe's start, negative if it is early; or None.")
        .def_readonly("frequency", &prach::sighting::frequency,
                      "Of its middle subcarrier as it was received, in Hz.")
        .def_readonly("carrier_offset", &prach::sighting::carrier_offset,
                      "That less frequency_offset, in Hz; None in a band that had to be found.");

    module.def(
        "prach_preamble",
        [](int root, int cyclic_shift, double sample_rate, double frequency_offset) {
            return to_array(without_gil([&] {
                return prach::preamble(root, cyclic_shift, { sample_rate, frequency_offset });
            }));
        },
        "root"_a, "cyclic_shift"_a = 0, "sample_rate"_a = 30.72e6, "frequency_offset"_a = 0.0,
        "PRACH format 0, prefix and body, at unit power. frequency_offset is its middle, in Hz.");

    module.def("detect_prach", detect_prach, "y"_a, "sample_rate"_a = 30.72e6,
               "frequency_offset"_a = py::none(), "cell"_a = py::none(),
               "subframe_start"_a = py::none(), "false_alarm"_a = 1e-6,
               R"(Finds PRACH format 0 preambles anywhere in y, at any sample rate.

frequency_offset: of the middle of the preambles' band, in Hz. Without it the band is found.
cell: a prach_cell; without one all 838 roots are searched.
subframe_start: the time of any subframe's start, in seconds, if it is known.
false_alarm: the chance that a millisecond of noise yields a preamble.)");

    block_class<prach_detector>(
        module, "prach_detector",
        R"(detect_prach() on a stream. Each preamble leaves on "pdus", as a PDU with no bytes.)")
        .def(py::init([](double sample_rate, std::optional<double> frequency_offset,
                         const std::optional<prach::cell>& cell,
                         std::optional<double> subframe_start, double false_alarm, int antennas) {
                 return gnuradio::make_block_sptr<prach_detector>(
                     prach::search_options{ { sample_rate, frequency_offset.value_or(0) },
                                            antennas,
                                            cell,
                                            subframe_start,
                                            false_alarm,
                                            !frequency_offset });
             }),
             "sample_rate"_a = 30.72e6, "frequency_offset"_a = py::none(), "cell"_a = py::none(),
             "subframe_start"_a = py::none(), "false_alarm"_a = 1e-6, "antennas"_a = 1)
        .def("set_false_alarm", &prach_detector::set_false_alarm, "false_alarm"_a)
        .def("dropped", &prach_detector::dropped, "Stretches on which the search failed.");
}

} // namespace

void bind_zak(py::module_& module)
{
    bind_modem(module);
    bind_preambles(module);
    bind_prach(module);
}

} // namespace gr::ura::python
