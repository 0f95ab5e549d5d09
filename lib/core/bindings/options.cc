// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_code.h"

namespace gr::ura::python {

namespace {

/*!
 * Released programs give these to any code. So one that the code ignores is not refused: it gives a
 * warning, unless it has this value, which asks for nothing.
 */
py::dict options_of_any_code()
{
    return py::dict("gain"_a = py::none(), "max_delay"_a = 0, "method"_a = "list",
                    "max_users"_a = py::none(), "max_doppler"_a = 1, "false_alarm"_a = 1e-3,
                    "list_size"_a = py::none());
}

} // namespace

named_value to_named_value(const py::handle& object)
{
    const py::object plain = without_numpy(object);
    if (plain.is_none()) {
        return {};
    }
    if (py::isinstance<py::bool_>(plain)) {
        return plain.cast<bool>();
    }
    if (PyLong_CheckExact(plain.ptr()) && plain.attr("bit_length")().cast<int>() < 64) {
        return plain.cast<int64_t>();
    }
    if (py::isinstance<py::float_>(plain)) {
        return plain.cast<double>();
    }
    if (PyUnicode_CheckExact(plain.ptr())) {
        return plain.cast<std::string>();
    }
    return hold(plain);
}

py::dict to_python(const named_values& values)
{
    py::dict all;
    for (const auto& [name, value] : values) {
        all[py::str(name)] = std::visit(
            []<class Kind>(const Kind& each) -> py::object {
                if constexpr (std::is_same_v<Kind, std::shared_ptr<void>>) {
                    return py::reinterpret_borrow<py::object>(static_cast<PyObject*>(each.get()));
                } else {
                    return py::cast(each);
                }
            },
            value);
    }
    return all;
}

decoder_options options_of(const code& code, const py::dict& keywords, decoder_options options)
{
    keyword_reader read(keywords);
    read("gain", options.gain);
    read("max_delay", options.max_delay);
    read("method", options.method);
    read("max_users", options.max_users);
    const py::dict tolerated = options_of_any_code();
    for (const auto& [key, value] : keywords) {
        const auto name = key.cast<std::string>();
        if (code.takes_option(name, options)) {
            if (read.has_unread(name)) {
                options.own[name] = to_named_value(value);
            }
            continue;
        }
        if (!tolerated.contains(key)) {
            throw py::type_error("no decoder has the option '" + name + "' for this code");
        }
        if (!value.equal(tolerated[key])) {
            warn("the decoder of " + std::string(py::repr(py::cast(&code))) + " ignores " + name +
                 "=" + std::string(py::repr(value)) + " with these settings");
        }
    }
    return options;
}

void bind_options(py::module_& module)
{
    // The blocks' extension reads its keywords here, since this one guards the interpreter's end.
    py::class_<decoder_options>(module, "_decoder_options")
        .def("updated", [](const decoder_options& self, const code& code,
                           const py::dict& keywords) { return options_of(code, keywords, self); });
}

} // namespace gr::ura::python
