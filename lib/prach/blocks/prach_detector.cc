// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/ura/prach/prach_detector.h>

#include <thread>

namespace gr::ura {

prach_detector::prach_detector(const prach::search_options& options)
    : sync_block("prach_detector",
                 io_signature::make(
                     std::max(options.antennas, 1), std::max(options.antennas, 1), sizeof(sample)),
                 io_signature::make(0, 0, 0)),
      d_search(options)
{
    message_port_register_out(key("pdus"));
}

void prach_detector::set_false_alarm(double false_alarm)
{
    const thread::scoped_lock lock(d_setlock);
    d_search.set_false_alarm(false_alarm);
}

bool prach_detector::start()
{
    d_held = 0;
    return sync_block::start();
}

void prach_detector::publish(const std::vector<prach::sighting>& found)
{
    for (const prach::sighting& each : found) {
        const pmt::pmt_t fields = make_dictionary(
            { { "root", pmt::from_long(each.root) },
              { "start", pmt::from_double(each.start) },
              { "snr_db", pmt::from_double(each.snr_db) },
              { "frequency", pmt::from_double(each.frequency) },
              { "carrier_offset",
                each.carrier_offset ? pmt::from_double(*each.carrier_offset) : pmt::PMT_NIL },
              { "index", each.index ? pmt::from_long(*each.index) : pmt::PMT_NIL },
              { "timing_advance",
                each.timing_advance ? pmt::from_double(*each.timing_advance) : pmt::PMT_NIL } });
        message_port_pub(key("pdus"), pmt::cons(fields, pmt::make_u8vector(0, 0)));
    }
}

int prach_detector::work(int available,
                         gr_vector_const_void_star& inputs,
                         gr_vector_void_star& /*outputs*/)
{
    // A bite of a few windows lets the scheduler stop the block between them.
    const size_t end = std::min<size_t>(available, 1 << 15);
    std::vector<std::span<const sample>> fresh;
    bool ended = false;
    for (unsigned antenna = 0; antenna < inputs.size(); antenna++) {
        fresh.emplace_back(static_cast<const sample*>(inputs[antenna]) + d_held, end - d_held);
        const buffer_reader_sptr input = detail()->input(antenna);
        const thread::scoped_lock lock(*input->mutex());
        ended = ended || (input->done() && size_t(input->items_available()) == end);
    }
    const thread::scoped_lock lock(d_setlock);
    d_failed.guard(*d_logger, [&] { publish(d_search.push(fresh)); });
    if (ended) {
        d_failed.guard(*d_logger, [&] { publish(d_search.finish()); });
        return WORK_DONE;
    }
    if (end == d_held) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    d_held = 1;
    return int(end - d_held);
}

} // namespace gr::ura
