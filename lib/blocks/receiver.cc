// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/receiver.h>

namespace gr::ura {

receiver::receiver(const std::shared_ptr<air_stream>& stream, bool pad)
    : stream_block("receiver", stream),
      d_air(*stream),
      d_messages(*this, *d_logger, pad)
{
    message_port_register_out(key("timing"));
    d_air.watch_frames([this](const air_frame& frame, const stream_time& start) {
        message_port_pub(key("timing"), timing_message(frame, start, d_air.sample_rate()));
    });
    message_port_register_in(key("bursts"));
    set_msg_handler(key("bursts"), [this](const pmt::pmt_t& counts) {
        d_air.listener().set_late_beacons(late_beacons_in(counts));
    });
}

void receiver::publish(const timed_result& result)
{
    d_messages.publish(result, d_air.frames().counts());
}

} // namespace gr::ura
