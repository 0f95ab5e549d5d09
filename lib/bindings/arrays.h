// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numbers.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/types.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <span>

namespace py = pybind11;

namespace gr::ura::python {

template <class T>
using dense = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline std::string shape_of(const py::array& array) { return py::str(array.attr("shape")); }

//! Any array or list whose NumPy kind is among `kinds`, as T.
template <class T>
dense<T> numbers_of(const py::object& values, const char* name, std::string_view kinds)
{
    const py::array array = py::array::ensure(values);
    require(array && kinds.find(array.dtype().kind()) != std::string_view::npos, name,
            " must be an array of ", kinds.ends_with('c') ? "numbers" : "real numbers");
    return dense<T>(array);
}

inline dense<sample> samples_of(const py::object& values, const char* name)
{
    return numbers_of<sample>(values, name, "biufc");
}

//! One message, or one in each row.
struct bit_rows {
    bit_vector bits;
    size_t width;
    bool is_batch;

    size_t size() const { return bits.size() / width; }
    std::span<const uint8_t> operator[](size_t row) const
    {
        return std::span(bits).subspan(row * width, width);
    }
};

inline bit_rows bits_of(const py::object& values, int width, bool may_be_none = false)
{
    const auto array = numbers_of<double>(values, "bits", "biuf");
    if (array.ndim() == 1 && array.size() == 0 && may_be_none) {
        return { {}, size_t(width), true };
    }
    require(array.ndim() == 1 || array.ndim() == 2, "bits must have the shape (", width,
            ",) or (messages, ", width, "), not ", shape_of(array));
    require(array.shape(array.ndim() - 1) == width, "a message must have ", width, " bits, not ",
            array.shape(array.ndim() - 1));
    bit_rows rows{ {}, size_t(width), array.ndim() == 2 };
    for (const double value : std::span(array.data(), array.size())) {
        require(value == 0 || value == 1, "bits must be 0 or 1, not ", value);
        rows.bits.push_back(uint8_t(value));
    }
    return rows;
}

template <class T>
std::span<const T> view(const dense<T>& array)
{
    return { array.data(), size_t(array.size()) };
}

//! The rows of [antennas][length], or the one row of [length].
inline std::vector<std::span<const sample>> antennas_of(const dense<sample>& array)
{
    const size_t length = array.shape(array.ndim() - 1);
    std::vector<std::span<const sample>> rows(array.ndim() == 1 ? 1 : array.shape(0));
    for (size_t antenna = 0; antenna < rows.size(); antenna++) {
        rows[antenna] = view(array).subspan(antenna * length, length);
    }
    return rows;
}

template <class Values>
auto to_array(const Values& values)
{
    return py::array_t<typename Values::value_type>(py::ssize_t(values.size()), values.data());
}

//! An empty [rows][columns] array, without its first axis unless `is_batch`.
template <class T>
dense<T> rows_array(bool is_batch, size_t rows, size_t columns)
{
    return dense<T>(is_batch ? std::vector{ rows, columns } : std::vector{ columns });
}

template <class Work>
auto without_gil(const Work& work)
{
    const py::gil_scoped_release released;
    return work();
}

} // namespace gr::ura::python
