// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"
#include <gnuradio/ura/core/code.h>

namespace gr::ura::python {

using namespace pybind11::literals;

void bind_code(py::module_& module);
void bind_chirrup(py::module_& module);
void bind_channel(py::module_& module);
void bind_blocks(py::module_& module);
void bind_air(py::module_& module);
void bind_zak(py::module_& module);
void bind_codebooks(py::module_& module);

//! The argument that names a code object; None is refused.
inline py::arg code_arg() { return py::arg("code").none(false); }

//! Decoder options by the names that code.decode() gives them.
decoder_options options_of(const py::kwargs& keywords);

//! A frame's result as a `detections` list.
py::object to_python(frame_result&& result);

//! Decodes one frame, [frame_length] or [antennas][frame_length].
py::object
decode_frame(const code& code, const py::object& y, decoder_options options, effort level);

} // namespace gr::ura::python
