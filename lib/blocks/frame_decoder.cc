// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/ura/blocks/frame_decoder.h>
#include <gnuradio/ura/simd/interleaved.h>

namespace gr::ura {

frame_decoder::frame_decoder(const code& code,
                             const decoder_options& options,
                             effort level,
                             int threads,
                             bool live,
                             bool pad)
    : sync_block("frame_decoder",
                 io_signature::make(
                     std::max(options.antennas, 1), std::max(options.antennas, 1), sizeof(sample)),
                 io_signature::make(0, 0, 0)),
      d_length(code.frame_length()),
      d_frames(code, options, level, threads, live),
      d_messages(*this, *d_logger, pad)
{
}

frame_decoder::counters frame_decoder::counts() const
{
    return { d_frames.counts(), d_messages.dropped_texts() };
}

bool frame_decoder::start()
{
    // Each start, that of unlock() too, comes with empty buffers.
    d_held = 0;
    d_filled = 0;
    d_realigning = std::exchange(d_was_started, true);
    return sync_block::start();
}

bool frame_decoder::stop()
{
    // GNU Radio never frees a hierarchical block that has a connected message port, nor its parts.
    d_frames.release();
    return sync_block::stop();
}

size_t frame_decoder::realign(size_t position, size_t available)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, position, available);
    const auto offset = first_offset(tags, "frame");
    if (!offset) {
        return position;
    }
    d_realigning = false;
    d_filled = 0;
    return *offset - nitems_read(0);
}

void frame_decoder::read_label(size_t position)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, position, position + 1);
    d_label = { to_count(find_tag(tags, "frame")).value_or(d_label.frame + 1) };
    d_label.start.rx_time = radio_time::from(find_tag(tags, "rx_time"));
    const auto read = [&](const char* name, double& field) {
        if (const pmt::pmt_t value = find_tag(tags, name); pmt::is_real(value)) {
            field = pmt::to_double(value);
        }
    };
    read("noise_power", d_label.noise_power);
    read("users_share", d_label.users_share);
    d_label.interfered = pmt::eq(find_tag(tags, "interfered"), pmt::PMT_T);
}

int frame_decoder::work(int available,
                        gr_vector_const_void_star& inputs,
                        gr_vector_void_star& /*outputs*/)
{
    size_t position = d_realigning ? realign(d_held, available) : d_held;
    while (position < size_t(available) && (d_filled > 0 || d_frames.may_begin_frame())) {
        if (d_filled == 0) {
            read_label(position);
            d_room = d_frames.begin_frame();
        }
        const size_t count = std::min(available - position, d_length - d_filled);
        for (size_t antenna = 0; antenna < inputs.size() && !d_room.empty(); antenna++) {
            simd::copy({ static_cast<const sample*>(inputs[antenna]) + position, count },
                       &d_room[antenna * d_length + d_filled]);
        }
        position += count;
        d_filled += count;
        if (d_filled == d_length) {
            d_frames.end_frame(d_label);
            d_filled = 0;
        }
    }

    // Waiting is short, since the scheduler cannot interrupt it when input or a stop arrives.
    auto patience = std::chrono::microseconds(position > d_held ? 0 : 1000);
    while (const std::optional<timed_result> result = d_frames.take(patience)) {
        d_messages.publish(*result, d_frames.counts());
        patience = {};
    }

    // Only what is published in work() is sure to arrive, and work() is called only while input is
    // left. So one item stays until the last frame is out.
    d_held = d_frames.pending() > 0 && position > 0 ? 1 : 0;
    return int(position - d_held);
}

} // namespace gr::ura
