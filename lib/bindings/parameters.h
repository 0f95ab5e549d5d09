// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

namespace gr::ura::python {

/*!
 * \brief Gives a class `parameters`, and from them its repr, its equality and its pickling.
 *
 * \param parameters_of gives a dictionary of all the constructor's keywords, in their order.
 */
template <class Part, class... Options>
py::class_<Part, Options...> with_parameters(py::class_<Part, Options...> type, auto parameters_of)
{
    const auto values_of = [](const py::object& self) {
        return py::tuple(self.attr("parameters").attr("values")());
    };
    type.def_property_readonly("parameters", parameters_of, "The arguments that make an equal one.")
        .def("__reduce__",
             [=](const py::object& self) {
                 return py::make_tuple(py::type::of(self), values_of(self));
             })
        .def("__hash__", [](const py::object& self) { return py::hash(py::repr(self)); })
        .def("__eq__",
             [=](const py::object& self, const py::object& other) {
                 return py::type::of(self).is(py::type::of(other)) &&
                        values_of(self).equal(values_of(other));
             })
        .def("__repr__", [](const py::object& self) {
            py::list keywords;
            for (const auto& [name, value] : py::dict(self.attr("parameters"))) {
                keywords.append(py::str("{}={!r}").format(name, value));
            }
            return py::str("{}({})").format(py::type::of(self).attr("__name__"),
                                            py::str(", ").attr("join")(keywords));
        });
    return type;
}

} // namespace gr::ura::python
