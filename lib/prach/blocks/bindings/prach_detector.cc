// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bindings/block_class.h"
#include "prach/bindings/search_options.h"
#include <gnuradio/ura/prach/prach_detector.h>

namespace gr::ura::python {

void bind_prach_blocks(py::module_& module)
{
    block_class<prach_detector>(
        module, "prach_detector",
        R"(detect_prach() on a stream. Each preamble leaves on "pdus", as a PDU with no bytes.)")
        .def(py::init([](double sample_rate, std::optional<double> frequency_offset,
                         const std::optional<prach::cell>& cell,
                         std::optional<double> subframe_start, double false_alarm, int antennas) {
                 return gnuradio::make_block_sptr<prach_detector>(search_options_of(
                     sample_rate, frequency_offset, cell, subframe_start, false_alarm, antennas));
             }),
             "sample_rate"_a = 30.72e6, "frequency_offset"_a = py::none(), "cell"_a = py::none(),
             "subframe_start"_a = py::none(), "false_alarm"_a = 1e-6, "antennas"_a = 1)
        .def("set_false_alarm", &prach_detector::set_false_alarm, "false_alarm"_a)
        .def(
            "counts",
            [](const prach_detector& self) {
                return counts_dict(without_gil([&] { return self.stream().status().counts; }));
            },
            "Its `samples`, `preambles`, `gaps`, and the stretches on which the search `failed`.")
        .def(
            "diagnosis",
            [](const prach_detector& self) {
                return without_gil([&] { return self.stream().status().diagnosis; });
            },
            "A sentence for each thing that is wrong with the stream. Each is also logged, once.")
        .def("dropped", &prach_detector::dropped, "Stretches on which the search failed.");
}

} // namespace gr::ura::python
