// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/air/air_stream.h>
#include <gnuradio/ura/blocks/stream_block.h>

namespace gr::ura {

//! The whole receiver of a framed code. It has the ports of an air_receiver and a frame_decoder.
class receiver : public stream_block
{
public:
    //! Only this block may push samples into `stream`.
    //! \param pad payloads were padded, so PDUs leave without the zero bytes at their ends.
    explicit receiver(const std::shared_ptr<air_stream>& stream, bool pad = false);

    uint64_t dropped_texts() const { return d_messages.dropped_texts(); }

private:
    void publish(const timed_result& result) override;

    air_stream& d_air;
    message_ports d_messages;
};

} // namespace gr::ura
