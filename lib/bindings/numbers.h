// SPDX-License-Identifier: GPL-3.0-or-later
// How Python's and NumPy's numbers become C++ integers. This must come before pybind11's other
// headers, since they use the casters that it replaces.
#pragma once

#include <gnuradio/ura/core/require.h>

#include <pybind11/cast.h>

namespace gr::ura::python {

//! A NumPy scalar, or an array without axes, as Python's own value. Anything else stays as it is.
inline pybind11::object without_numpy(pybind11::handle value)
{
    namespace py = pybind11;
    const auto numpy = py::reinterpret_steal<py::object>(PyImport_ImportModule("numpy"));
    if (!numpy) {
        throw py::error_already_set();
    }
    const bool is_scalar =
        py::isinstance(value, numpy.attr("generic")) ||
        (py::isinstance(value, numpy.attr("ndarray")) && py::len(value.attr("shape")) == 0);
    if (!is_scalar) {
        return py::reinterpret_borrow<py::object>(value);
    }
    const py::object item = value.attr("item")();
    // item() leaves a long double as it is.
    return py::isinstance(item, numpy.attr("floating")) ? py::float_(item) : item;
}

//! The int that equals a number of any type. It is null for what is no number, and 2.5 is refused.
inline pybind11::object whole_number_of(pybind11::handle value)
{
    namespace py = pybind11;
    const py::object number = without_numpy(value);
    if (PyNumber_Check(number.ptr()) == 0) {
        return {};
    }
    auto whole = py::reinterpret_steal<py::object>(PyNumber_Long(number.ptr()));
    PyErr_Clear();
    const bool has_fraction = whole && py::hasattr(number, "__float__") && !whole.equal(number);
    if (!whole || has_fraction) {
        refuse("a whole number is needed, not ", std::string(py::repr(number)));
    }
    return whole;
}

} // namespace gr::ura::python

namespace pybind11::detail {

//! pybind11's own caster refuses 8.0, and yet cuts a NumPy float32 of 8.5 down to 8.
template <class Integer>
class whole_number_caster
{
public:
    PYBIND11_TYPE_CASTER(Integer, const_name("int"));

    bool load(handle source, bool convert)
    {
        auto whole = reinterpret_borrow<object>(source);
        if (whole && PyLong_Check(whole.ptr()) == 0) {
            whole = convert ? gr::ura::python::whole_number_of(source) : object();
        }
        if (!whole) {
            return false;
        }
        if constexpr (std::is_signed_v<Integer>) {
            return take(PyLong_AsLongLong(whole.ptr()));
        } else {
            return take(PyLong_AsUnsignedLongLong(whole.ptr()));
        }
    }

    static handle cast(Integer source, return_value_policy /*policy*/, handle /*parent*/)
    {
        return int_(source).release();
    }

private:
    bool take(auto wide)
    {
        const bool overflows = wide == decltype(wide)(-1) && PyErr_Occurred() != nullptr;
        if (overflows) {
            PyErr_Clear();
        }
        value = Integer(wide);
        return !overflows && std::in_range<Integer>(wide);
    }
};

#define URA_TAKE_WHOLE_NUMBERS(Integer)                                                            \
    template <>                                                                                    \
    class type_caster<Integer> : public whole_number_caster<Integer>                               \
    {                                                                                              \
    };
URA_TAKE_WHOLE_NUMBERS(signed char)
URA_TAKE_WHOLE_NUMBERS(unsigned char)
URA_TAKE_WHOLE_NUMBERS(short)
URA_TAKE_WHOLE_NUMBERS(unsigned short)
URA_TAKE_WHOLE_NUMBERS(int)
URA_TAKE_WHOLE_NUMBERS(unsigned int)
URA_TAKE_WHOLE_NUMBERS(long)
URA_TAKE_WHOLE_NUMBERS(unsigned long)
URA_TAKE_WHOLE_NUMBERS(long long)
URA_TAKE_WHOLE_NUMBERS(unsigned long long)
#undef URA_TAKE_WHOLE_NUMBERS

} // namespace pybind11::detail
