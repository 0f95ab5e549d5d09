// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"
#include <gnuradio/block.h>

namespace gr::ura::python {

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A constructor with the block's own arguments.
template <class Block, class... Arguments>
auto construct()
{
    return py::init(
        [](Arguments... arguments) { return gnuradio::make_block_sptr<Block>(arguments...); });
}

} // namespace gr::ura::python
