// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

namespace gr::ura::python {
void bind_coding(py::module_& module);
void bind_radios(py::module_& module);
} // namespace gr::ura::python

PYBIND11_MODULE(_native, module)
{
    using namespace gr::ura::python;
    module.attr("_pybind11_abi") = PYBIND11_INTERNALS_ID;
    // Our blocks derive from GNU Radio's, which must be registered first.
    py::module_::import("gnuradio.gr");
    module.attr("__version__") = URA_VERSION;
    bind_detection(module);
    bind_code(module);
    bind_python_code(module);
    bind_coding(module);
    bind_channel(module);
    bind_blocks(module);
    bind_topology(module);
    bind_air(module);
    bind_air_channel(module);
    bind_radios(module);
#define SCHEME(name) bind_##name(module);
#include "schemes.inc"
#undef SCHEME
}
