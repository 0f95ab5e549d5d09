// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/ura/core/printable.h>

namespace gr::ura::python {

void bind_printable(py::module_& module)
{
    module.def(
        "_unprintable_ranges",
        [] { return std::vector(unprintable_ranges.begin(), unprintable_ranges.end()); },
        "The first and the last code point of each range of characters that must be escaped.");
    module.def(
        "_printable_text",
        [](const py::bytes& bytes) { return printable_text(std::string(bytes)); },
        "A payload as a decoder's port \"text\" gives it, but for its padding.");
}

} // namespace gr::ura::python
