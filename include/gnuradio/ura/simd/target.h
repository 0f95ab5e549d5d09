// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::ura::simd {

//! The instruction sets that this build and this processor share, best first.
std::vector<std::string> targets();

//! The one in use: the best, unless set_target() chose another.
std::string target();

//! Switches the whole process. Not while a decoder is running.
void set_target(const std::string& name);

} // namespace gr::ura::simd
