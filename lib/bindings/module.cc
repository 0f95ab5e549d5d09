// SPDX-License-Identifier: GPL-3.0-or-later
// The extension of the signal processing. python/ura/CMakeLists.txt lists its parts.
#include "bindings.h"

namespace gr::ura::python {
#define PART(name) void bind_##name(py::module_& module);
#include "native_parts.inc"
#undef PART
} // namespace gr::ura::python

PYBIND11_MODULE(_native, module)
{
    module.attr("__version__") = URA_VERSION;
#define PART(name) gr::ura::python::bind_##name(module);
#include "native_parts.inc"
#undef PART
}
