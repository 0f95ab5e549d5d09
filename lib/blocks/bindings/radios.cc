// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include <gnuradio/ura/blocks/rate_converters.h>
#include <gnuradio/ura/blocks/stream_guard.h>

namespace gr::ura::python {

void bind_radios(py::module_& module)
{
    block_class<stream_guard>(
        module, "stream_guard",
        R"(Stands after a USRP source, and keeps the stream's time equal to the radio's clock.

Connect its "command" to the source's. It drops packets that are left over from an earlier stream,
and corrects rx_time within a quarter of a second if the radio's time jumps.

period: unless it is 0, a message leaves on "timing" for each period of so many samples, and
    samples are dropped if the blocks after it would make those messages wait.)")
        .def(py::init([](int channels, double sample_rate, int period) {
                 return gnuradio::make_block_sptr<stream_guard>(
                     stream_guard::options{ channels, sample_rate, period });
             }),
             "channels"_a = 1, "sample_rate"_a = 1e6, "period"_a = 0)
        .def("counts", [](const stream_guard& self) {
            return py::dict("stale_samples"_a = self.stale_samples(),
                            "time_corrections"_a = self.time_corrections(),
                            "dropped_samples"_a = self.dropped_samples());
        });

    block_class<down_converter>(
        module, "down_converter",
        R"(Takes a signal out of the samples of gr-soapy's source, and marks overflows with rx_time.

offset: in Hz from the radio's centre to the signal's.)")
        .def(py::init([](double sample_rate, double radio_rate, double offset, int channels) {
                 return gnuradio::make_block_sptr<down_converter>(
                     radio_band{ sample_rate, radio_rate, offset }, channels);
             }),
             "sample_rate"_a, "radio_rate"_a, "offset"_a = 0.0, "channels"_a = 1)
        .def("counts", [](const down_converter& self) {
            return py::dict("overflows"_a = self.overflows(), "clipped"_a = self.clipped());
        });

    block_class<up_converter>(
        module, "up_converter",
        R"(Puts a signal into the samples for gr-soapy's sink, with zeros that push out the last burst.

offset: in Hz from the radio's centre to the signal's.)")
        .def(py::init([](double sample_rate, double radio_rate, double offset) {
                 return gnuradio::make_block_sptr<up_converter>(
                     radio_band{ sample_rate, radio_rate, offset });
             }),
             "sample_rate"_a, "radio_rate"_a, "offset"_a = 0.0);
}

} // namespace gr::ura::python
