// SPDX-License-Identifier: GPL-3.0-or-later
// The extension of the GNU Radio blocks. python/ura/CMakeLists.txt lists its parts.
#include "bindings.h"

namespace gr::ura::python {
#define PART(name) void bind_##name(py::module_& module);
#include "block_parts.inc"
#undef PART
} // namespace gr::ura::python

PYBIND11_MODULE(_blocks, module)
{
    module.attr("_pybind11_abi") = PYBIND11_INTERNALS_ID;
    // Our blocks derive from GNU Radio's and take our codes, so both must be registered first.
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.ura._native");
#define PART(name) gr::ura::python::bind_##name(module);
#include "block_parts.inc"
#undef PART
}
