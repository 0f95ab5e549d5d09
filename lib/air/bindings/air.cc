// SPDX-License-Identifier: GPL-3.0-or-later
#include "named_codes.h"
#include <gnuradio/ura/air/air_stream.h>

namespace gr::ura::python {

namespace {

py::array synchronise(const code::sptr& waveform,
                      const py::object& samples,
                      const std::string& framing,
                      double false_alarm,
                      bool equalise)
{
    const code& code = *waveform;
    const auto y = samples_of(samples, "samples");
    require(y.ndim() == 1 || y.ndim() == 2,
            "samples must have the shape (length,) or (antennas, length), not ", shape_of(y));
    const int antennas = y.ndim() == 1 ? 1 : int(std::min<py::ssize_t>(y.shape(0), INT_MAX));
    require_range("antennas", antennas, 1, max_antennas);
    synchroniser cutter(code, { parse_framing(framing), antennas, false_alarm, equalise });
    std::vector<sample> frames;
    without_gil([&] {
        // Pushing in parts spares the synchroniser a copy of the whole.
        in_parts(antennas_of(y), 1 << 16, [&](antenna_spans part) {
            cutter.push(part);
            while (const auto frame = cutter.next()) {
                frames.insert(frames.end(), frame->samples.begin(), frame->samples.end());
            }
        });
    });
    const auto count = py::ssize_t(cutter.counts().frames);
    std::vector<py::ssize_t> shape{ count, antennas, code.frame_length() };
    if (y.ndim() == 1) {
        shape.erase(shape.begin() + 1);
    }
    return py::array_t<sample>(shape, frames.data());
}

void bind_air_stream(py::module_& module)
{
    py::class_<air_stream, stream_decoder, std::shared_ptr<air_stream>> type(module, "_air_stream");
    type.def(
            py::init([](const code::sptr& code, double sample_rate, const std::string& framing,
                        bool equalise, int antennas, const std::string& effort, int threads,
                        bool live, const named_code_list& other_codes, const py::kwargs& keywords) {
                return std::make_shared<air_stream>(
                    *code, air_stream::options{
                               sample_rate, parse_framing(framing), equalise,
                               options_of(*code, keywords, { .antennas = antennas }),
                               parse_effort(effort), threads, live, to_named_codes(other_codes) });
            }),
            code_arg(), "sample_rate"_a, "framing"_a, "equalise"_a, "antennas"_a, "effort"_a,
            "threads"_a, "live"_a, "other_codes"_a)
        .def("set_effort",
             [](air_stream& self, const std::string& effort) {
                 self.frames().set_effort(parse_effort(effort));
             })
        .def("set_options", [](air_stream& self, const py::kwargs& keywords) {
            const decoder_pool& decoders = self.frames().decoders();
            self.frames().set_options(
                options_of(decoders.waveform(), keywords, decoders.options()));
        });
}

} // namespace

void bind_air(py::module_& module)
{
    bind_air_stream(module);
    py::class_<air_format>(module, "air_format",
                           "The sizes of a code's period on the air, in samples. Recordings carry "
                           "the format's `version`.")
        .def(py::init([](const code::sptr& code) { return air_format(*code); }), code_arg())
        .def_readonly_static("version", &air_format::version)
        .def_readonly("period", &air_format::period, "From one frame's start to the next.")
        .def_property_readonly(
            "fft_size", [](const air_format& self) { return self.slot.body; },
            "Of a slot's symbol.")
        .def_property_readonly(
            "prefix", [](const air_format& self) { return self.slot.prefix; },
            "Of a slot's symbol.");

    module.attr("_synchroniser_revision") = synchroniser::revision;
    module.def("synchronise", synchronise, code_arg(), "samples"_a, "framing"_a = "beacon",
               "false_alarm"_a = 1e-6, "equalise"_a = true,
               "The frames that air_receiver would cut out of these samples, along a new first "
               "axis, ready for code.decode_batch().");
}

} // namespace gr::ura::python
