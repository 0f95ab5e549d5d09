// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"
#include <gnuradio/ura/core/code.h>

namespace pybind11::detail {

//! Takes a preset's name too. A code that C++ holds keeps its Python half alive.
template <>
class type_caster<gr::ura::code::sptr>
    : public copyable_holder_caster<gr::ura::code, gr::ura::code::sptr>
{
public:
    bool load(handle source, bool convert)
    {
        auto given = reinterpret_borrow<object>(source);
        if (convert && !isinstance<gr::ura::code>(given)) {
            given = module_::import("gnuradio.ura.schemes.presets").attr("as_code")(given);
        }
        if (!copyable_holder_caster::load(given, convert)) {
            return false;
        }
        if (gr::ura::code::sptr& held = operator gr::ura::code::sptr&()) {
            held = std::const_pointer_cast<gr::ura::code>(held->share());
        }
        return true;
    }
};

} // namespace pybind11::detail

namespace gr::ura::python {

using namespace pybind11::literals;

//! Gives a UserWarning, as from the line of Python that called.
inline void warn(const std::string& text)
{
    if (PyErr_WarnEx(PyExc_UserWarning, text.c_str(), 1) != 0) {
        throw py::error_already_set();
    }
}

//! The argument that names a code object; None is refused.
inline py::arg code_arg() { return py::arg("code").none(false); }

//! Lets a struct of plain fields be pickled.
template <class Part>
auto pickle_fields(auto... fields)
{
    return py::pickle(
        [=](const Part& self) { return py::make_tuple(self.*fields...); },
        [=](const py::tuple& state) {
            Part part{};
            size_t next = 0;
            ((part.*fields = state[next++].cast<std::decay_t<decltype(part.*fields)>>()), ...);
            return part;
        });
}

//! Reads optional keyword arguments into fields.
class keyword_reader
{
public:
    explicit keyword_reader(const py::dict& keywords) : d_rest(keywords.attr("copy")()) {}

    template <class Field>
    void operator()(const char* name, Field& field)
    {
        if (d_rest.contains(name)) {
            const py::object value = d_rest.attr("pop")(name);
            try {
                field = value.cast<Field>();
            } catch (const py::cast_error&) {
                refuse(name, " cannot be ", std::string(py::repr(value)));
            } catch (const std::invalid_argument& cause) {
                refuse(name, ": ", cause.what());
            }
        }
    }

    bool has_unread(const std::string& name) const { return d_rest.contains(name); }

    //! Raises TypeError, with this text and the name, if a keyword was not read.
    void refuse_the_rest(const std::string& text) const
    {
        if (!d_rest.empty()) {
            throw py::type_error(text + std::string(py::repr(d_rest.begin()->first)));
        }
    }

private:
    py::dict d_rest;
};

//! `options`, with these keywords of code.decode(). It warns of one that the code ignores.
decoder_options
options_of(const code& code, const py::dict& keywords, decoder_options options = {});

named_value to_named_value(const py::handle& object);
py::dict to_python(const named_values& values);

//! From pairs of a name and a count.
py::dict counts_dict(const auto& counts)
{
    py::dict all;
    for (const auto& [name, count] : counts) {
        all[name] = count;
    }
    return all;
}

//! Gives every detection this attribute, which is None unless it is among its fields.
void add_detection_field(py::module_& module, const char* name, const char* doc);

//! A frame's result as a `detections` list.
py::object to_python(frame_result&& result);

//! Decodes one frame, [frame_length] or [antennas][frame_length].
py::object decode_frame(const code& code,
                        const py::object& y,
                        const std::string& effort,
                        const py::dict& keywords);

} // namespace gr::ura::python
