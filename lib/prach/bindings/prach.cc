// SPDX-License-Identifier: GPL-3.0-or-later
#include "parameters.h"
#include "search_options.h"
#include <gnuradio/ura/prach/prach_stream.h>

namespace gr::ura::python {

namespace {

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
    const auto rows = antennas_of(samples);
    return without_gil([&] {
        prach::search search(search_options_of(sample_rate, frequency_offset, cell, subframe_start,
                                               false_alarm, int(rows.size())));
        std::vector<prach::sighting> found = search.push(rows);
        std::ranges::copy(search.finish(), std::back_inserter(found));
        return found;
    });
}

} // namespace

void bind_prach(py::module_& module)
{
    with_parameters(
        py::class_<prach::cell>(
            module, "prach_cell",
            "A cell's 64 preambles, from its rootSequenceIndex and N_CS (unrestricted set)."),
        [](const prach::cell& self) {
            return py::dict("logical_root"_a = self.logical_root(), "n_cs"_a = self.n_cs());
        })
        .def(py::init<int, int>(), "logical_root"_a, "n_cs"_a)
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

    module.attr("_prach_revision") = prach::stream::revision;
    py::class_<prach::stream, stream_decoder, std::shared_ptr<prach::stream>>(module,
                                                                              "_prach_stream")
        .def(py::init([](double sample_rate, std::optional<double> frequency_offset,
                         const std::optional<prach::cell>& cell,
                         std::optional<double> subframe_start, double false_alarm, int antennas) {
                 return std::make_shared<prach::stream>(search_options_of(
                     sample_rate, frequency_offset, cell, subframe_start, false_alarm, antennas));
             }),
             "sample_rate"_a, "frequency_offset"_a, "cell"_a, "subframe_start"_a, "false_alarm"_a,
             "antennas"_a)
        .def("set_false_alarm", &prach::stream::set_false_alarm,
             py::call_guard<py::gil_scoped_release>());

    module.def("detect_prach", detect_prach, "y"_a, "sample_rate"_a = 30.72e6,
               "frequency_offset"_a = py::none(), "cell"_a = py::none(),
               "subframe_start"_a = py::none(), "false_alarm"_a = 1e-6,
               R"(Finds PRACH format 0 preambles anywhere in y, at any sample rate.

frequency_offset: of the middle of the preambles' band, in Hz. Without it the band is found.
cell: a prach_cell; without one all 838 roots are searched.
subframe_start: the time of any subframe's start, in seconds, if it is known.
false_alarm: the chance that a millisecond of noise yields a preamble.)");
}

} // namespace gr::ura::python
