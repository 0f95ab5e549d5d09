// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

namespace gr::ura::python {

//! A reference to a Python object that any thread may drop.
std::shared_ptr<void> hold(py::object object);

//! Whether it is a ura.scheme.
bool is_in_python(const code& code);

} // namespace gr::ura::python
