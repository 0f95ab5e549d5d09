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

//! options_of(), which lives in the extension of the signal processing.
inline decoder_options
native_options(const code& code, const py::dict& keywords, decoder_options options = {})
{
    return py::cast(std::move(options)).attr("updated")(&code, keywords).cast<decoder_options>();
}

//! How a set_options() begins its refusal of a keyword.
inline constexpr const char* no_live_option = "a running block cannot change the option ";

//! Gives a decoder's block its set_effort() and set_options().
template <class Block>
block_class<Block> with_decoder_setters(block_class<Block> block)
{
    block.def(
        "set_effort",
        [](Block& self, const std::string& effort) { self.set_effort(parse_effort(effort)); },
        "effort"_a);
    block.def(
        "set_options",
        [](Block& self, const py::kwargs& keywords) {
            self.set_options(native_options(self.waveform(), keywords, self.options()));
        },
        "Changes these keywords of decode(), also while it runs. The others stay as they are.");
    return block;
}

} // namespace gr::ura::python
