// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/prach/prach_detector.h>

namespace gr::ura {

prach_detector::prach_detector(const prach::search_options& options)
    : stream_block("prach_detector", std::make_shared<prach::stream>(options))
{
    message_port_register_out(key("pdus"));
}

void prach_detector::publish(const timed_result& result)
{
    d_failed.note(*d_logger, result.failure);
    for (const detection& found : result.detections) {
        const pmt::pmt_t common = make_dictionary({ { "snr_db", pmt::from_double(found.snr_db) },
                                                    { "rx_time", to_pmt(result.rx_time) } });
        message_port_pub(key("pdus"),
                         pmt::cons(with_values(common, found.fields), pmt::make_u8vector(0, 0)));
    }
}

} // namespace gr::ura
