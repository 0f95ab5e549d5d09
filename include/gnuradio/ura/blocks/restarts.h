// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ura {

/*!
 * \brief Called from start(), it lets a block keep its large output buffers through a restart.
 *
 * GNU Radio 3.10.5 notes a buffer's size as its upper limit. At the next start that limit hides the
 * lower one, and the buffer shrinks to 8192 samples, which ride out no pause of the computer.
 */
inline void keep_output_buffers(gr::block& block)
{
    const block_detail_sptr detail = block.detail();
    for (int port = 0; detail && port < detail->noutputs(); port++) {
        const long least = block.min_output_buffer(port);
        if (least > 0 && block.max_output_buffer(port) >= least) {
            block.set_max_output_buffer(port, -1);
        }
    }
}

//! The same for a block, and for the radio's source that feeds it.
inline void keep_buffers_around(gr::block& block)
{
    keep_output_buffers(block);
    if (const block_detail_sptr detail = block.detail()) {
        keep_output_buffers(*detail->input(0)->buffer()->link());
    }
}

} // namespace gr::ura
