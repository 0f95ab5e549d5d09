// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/ura/coding/bits.h>

namespace gr::ura::python {

namespace {

named_values fields_of(const py::dict& given)
{
    named_values fields;
    for (const auto& [name, value] : given) {
        fields[name.cast<std::string>()] = to_named_value(value);
    }
    return fields;
}

detection make_detection(
    const py::object& bits, sample gain, float delay, float snr_db, const py::dict& fields)
{
    const auto row = numbers_of<double>(bits, "bits", "biuf");
    require(row.ndim() == 1 && row.size() > 0, "bits must be one row, not of the shape ",
            shape_of(row));
    return { bits_of(row, int(row.size())).bits, gain, delay, snr_db, fields_of(fields) };
}

} // namespace

py::object to_python(frame_result&& result)
{
    return py::module_::import("gnuradio.ura.schemes.results")
        .attr("detections")(std::move(result.detections), result.overloaded, result.capped,
                            result.noise_power, to_array(result.slot_load),
                            to_array(result.residual));
}

void add_detection_field(py::module_& module, const char* name, const char* doc)
{
    py::class_<detection>(module.attr("detection"))
        .def_property_readonly(
            name,
            [name](const detection& self) { return to_python(self.fields).attr("get")(name); },
            doc);
}

void bind_detection(py::module_& module)
{
    py::class_<detection>(module, "detection",
                          "One decoded message. Other keywords become its fields.")
        .def(py::init([](const py::object& bits, sample gain, float delay, float snr_db,
                         const py::kwargs& fields) {
                 return make_detection(bits, gain, delay, snr_db, fields);
             }),
             "bits"_a, "gain"_a = sample(), "delay"_a = 0.0, "snr_db"_a = NAN)
        .def_property_readonly(
            "bits", [](const detection& self) { return to_array(self.bits); },
            "The message, as 0s and 1s.")
        .def_property_readonly(
            "payload",
            [](const detection& self) {
                const auto bytes = pack_bits(self.bits);
                return py::bytes(std::string(bytes.begin(), bytes.end()));
            },
            "The message as bytes: most significant bit first, zeros after the last.")
        .def_readonly("gain", &detection::gain,
                      "The complex gain in its first slot, at the first antenna.")
        .def_readonly("delay", &detection::delay, "In samples of a slot.")
        .def_readonly("snr_db", &detection::snr_db, "Its power per sample over the noise power.")
        .def_property_readonly(
            "fields", [](const detection& self) { return to_python(self.fields); },
            "What only its code reports. Each is also an attribute.")
        .def("__getattr__",
             [](const detection& self, const std::string& name) -> py::object {
                 if (!self.fields.contains(name)) {
                     throw py::attribute_error("this detection has no field '" + name + "'");
                 }
                 return to_python(self.fields)[py::str(name)];
             })
        .def(py::pickle(
            [](const detection& self) {
                return py::make_tuple(to_array(self.bits), self.gain, self.delay, self.snr_db,
                                      to_python(self.fields));
            },
            [](const py::tuple& state) {
                return detection{ state[0].cast<bit_vector>(), state[1].cast<sample>(),
                                  state[2].cast<float>(), state[3].cast<float>(),
                                  fields_of(state[4]) };
            }))
        .def("__repr__", [](const py::object& self) {
            return py::
                str("<detection {0} gain={1.gain:.3g} delay={1.delay:.2f} snr_db={1.snr_db:.1f}>")
                    .format(self.attr("payload").attr("hex")(), self);
        });
}

} // namespace gr::ura::python
