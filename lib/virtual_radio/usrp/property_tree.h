// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio.h"

#include <uhd/property_tree.hpp>

namespace gr::ura::virtual_radio {

//! Where a motherboard's properties are, with a slash at the end.
std::string board_path(size_t number);

//! Adds the properties through which UHD reads and sets one motherboard.
void add_board(uhd::property_tree& tree, size_t number, const std::shared_ptr<radio>& board);

} // namespace gr::ura::virtual_radio
