// SPDX-License-Identifier: GPL-3.0-or-later
// The native half of ura.stream_decoder.
#include "bindings.h"
#include <gnuradio/ura/core/stream_decoder.h>

namespace gr::ura::python {

namespace {

using time_pair = std::pair<uint64_t, double>;

struct timed_detection : detection {
    double time;
    std::optional<uint64_t> frame;
    std::optional<time_pair> rx_time;
};

//! The next result as a `detections` list, or None. It raises what the decoder raised.
py::object take(stream_decoder& stream, double seconds)
{
    const std::chrono::microseconds patience(int64_t(seconds * 1e6));
    std::optional<timed_result> result = without_gil([&] { return stream.take(patience); });
    if (!result) {
        return py::none();
    }
    if (result->failure) {
        std::rethrow_exception(result->failure);
    }
    std::optional<time_pair> rx_time;
    if (result->rx_time) {
        rx_time = { result->rx_time->seconds, result->rx_time->fraction };
    }
    py::list timed;
    for (detection& each : std::exchange(result->detections, {})) {
        timed.append(timed_detection{ std::move(each), result->time, result->frame, rx_time });
    }
    py::object found = to_python(std::move(*result));
    found.attr("extend")(timed);
    return found;
}

void bind_timed_detection(py::module_& module)
{
    py::class_<timed_detection, detection>(module, "timed_detection",
                                           "A message or a preamble that was found in a stream.")
        .def_readonly("time", &timed_detection::time,
                      "Seconds from the first sample to the start of its period or preamble.")
        .def_readonly("frame", &timed_detection::frame, "Its frame's number, or None.")
        .def_readonly("rx_time", &timed_detection::rx_time,
                      "That start on the radio's clock, as (whole seconds, fraction), or None.")
        .def(py::pickle(
            [](const timed_detection& self) {
                return py::make_tuple(detection(self), self.time, self.frame, self.rx_time);
            },
            [](const py::tuple& state) {
                return timed_detection{ state[0].cast<detection>(), state[1].cast<double>(),
                                        state[2].cast<std::optional<uint64_t>>(),
                                        state[3].cast<std::optional<time_pair>>() };
            }))
        .def("__repr__", [](const py::object& self) {
            const py::object payload = self.attr("payload").attr("hex")();
            return py::str("<timed_detection {0} time={1.time:.6f} snr_db={1.snr_db:.1f}>")
                .format(py::len(payload) > 0 ? payload : self.attr("fields"), self);
        });
}

} // namespace

void bind_stream(py::module_& module)
{
    bind_timed_detection(module);
    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<stream_decoder, std::shared_ptr<stream_decoder>>(module, "_stream")
        .def_property_readonly("antennas", &stream_decoder::antennas)
        .def_property_readonly("sample_rate", &stream_decoder::sample_rate)
        .def("set_time", [](stream_decoder& self, uint64_t seconds,
                            double fraction) { self.set_time({ seconds, fraction }); })
        .def("push",
             [](stream_decoder& self, const py::object& samples) {
                 const auto y = samples_of(samples, "samples");
                 require(y.ndim() == 2, "samples must be [antennas, length], not ", shape_of(y));
                 without_gil([&, antennas = antennas_of(y)] { self.push(antennas); });
             })
        .def("take", take)
        .def("has_results", &stream_decoder::has_results)
        .def("finish", &stream_decoder::finish, unlocked)
        .def("reset", &stream_decoder::reset, unlocked)
        .def("locked", &stream_decoder::locked, unlocked)
        .def("thread_seconds", &stream_decoder::thread_seconds, unlocked)
        .def("status", [](const stream_decoder& self) {
            const stream_status status = without_gil([&] { return self.status(); });
            return std::tuple(counts_dict(status.counts), status.diagnosis,
                              to_python(status.readings));
        });
}

} // namespace gr::ura::python
