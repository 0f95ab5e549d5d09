// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/ura/blocks/frame_decoder.h>
#include <gnuradio/ura/blocks/text.h>
#include <gnuradio/ura/coding/bits.h>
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
      d_threads(threads),
      d_live(live),
      d_pad(pad),
      d_effort(level),
      d_pool(code, options, threads)
{
    message_port_register_out(key("pdus"));
    message_port_register_out(key("frames"));
    message_port_register_out(key("text"));
}

frame_decoder::counters frame_decoder::counts() const
{
    const std::lock_guard lock(d_counts_mutex);
    counters counts = d_counts;
    counts.hurried = d_hurried.count();
    counts.dropped = d_dropped.count();
    counts.failed = d_failed.count();
    counts.dropped_texts = d_dropped_texts.count();
    return counts;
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
    d_pool.release();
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

bool frame_decoder::may_begin_frame()
{
    // After a pause of the computer, frames come in a rush that a fast decoder can still clear.
    constexpr std::chrono::milliseconds grace(250);
    if (!d_pool.full()) {
        return true;
    }
    const auto now = std::chrono::steady_clock::now();
    if (now - std::exchange(d_last_full, now) > grace) {
        d_first_full = now;
    }
    return d_live && now - d_first_full > grace;
}

void frame_decoder::begin_frame(size_t position)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, position, position + 1);
    d_current = { to_count(find_tag(tags, "frame")).value_or(d_current.frame + 1),
                  find_tag(tags, "rx_time") };
    const auto read = [&](const char* name, double& field) {
        if (const pmt::pmt_t value = find_tag(tags, name); pmt::is_real(value)) {
            field = pmt::to_double(value);
        }
    };
    read("noise_power", d_current.noise_power);
    read("users_share", d_current.users_share);
    d_current.interfered = pmt::eq(find_tag(tags, "interfered"), pmt::PMT_T);
    d_dropping = d_pool.full();
}

void frame_decoder::end_frame()
{
    d_filled = 0;
    if (d_dropping) {
        d_dropped.add(*d_logger, "too slow for the source: dropped a frame");
        return;
    }
    // One level lower for each round of frames that is still unfinished.
    const int wanted = int(d_effort.load());
    const int level = d_live ? std::max(0, wanted - int(d_pool.pending() / d_threads)) : wanted;
    if (level < wanted) {
        d_hurried.add(*d_logger, "too slow for the source: lowered the effort for a frame");
    }
    d_labels.push_back(d_current);
    d_pool.submit(effort(level));
}

void frame_decoder::publish_texts(const frame_result& result)
{
    for (const detection& found : result.detections) {
        const std::vector<uint8_t> bytes = without_padding(pack_bits(found.bits));
        if (const auto symbol =
                text_symbol(printable_text(std::string(bytes.begin(), bytes.end())))) {
            message_port_pub(key("text"), *symbol);
        } else {
            d_dropped_texts.add(*d_logger, "dropped a text: GNU Radio never frees a symbol, so "
                                           "take so many different messages from \"pdus\"");
        }
    }
}

void frame_decoder::publish(frame_result& result)
{
    // A decoder cannot tell a crowd from uneven noise or from interference, but the front end can.
    // Users whose sum is weaker than the noise fail for that reason, however many they are.
    constexpr double least_users_share = 0.15; // Four times what noise alone seems to have.
    const label& seen = d_labels.front();
    const bool holds_users = !seen.interfered && seen.users_share > least_users_share;
    result.unresolved = (result.unresolved || result.overloaded) && holds_users;
    result.overloaded = result.overloaded && holds_users && seen.users_share > 0.5 &&
                        result.noise_power >= 2 * seen.noise_power;
    if (!pmt::is_null(message_subscribers(key("text")))) {
        publish_texts(result);
    }
    publish_result(*this, result, seen.frame, seen.rx_time, d_pad);
    d_labels.pop_front();
    const std::lock_guard lock(d_counts_mutex);
    d_counts.frames++;
    d_counts.messages += result.detections.size();
    d_counts.overloaded += uint64_t(result.overloaded);
    d_counts.unresolved += uint64_t(result.unresolved && !result.overloaded);
    d_counts.capped += uint64_t(result.capped);
}

bool frame_decoder::publish_next(std::chrono::microseconds patience)
{
    std::optional<frame_result> result;
    if (!d_failed.guard(*d_logger, [&] { result = d_pool.take(patience); })) {
        d_labels.pop_front();
        return true;
    }
    if (result) {
        publish(*result);
    }
    return result.has_value();
}

int frame_decoder::work(int available,
                        gr_vector_const_void_star& inputs,
                        gr_vector_void_star& /*outputs*/)
{
    size_t position = d_realigning ? realign(d_held, available) : d_held;
    while (position < size_t(available) && (d_filled > 0 || may_begin_frame())) {
        if (d_filled == 0) {
            begin_frame(position);
        }
        const size_t count = std::min(available - position, d_length - d_filled);
        for (size_t antenna = 0; antenna < inputs.size() && !d_dropping; antenna++) {
            simd::copy({ static_cast<const sample*>(inputs[antenna]) + position, count },
                       &d_pool.next_frame()[antenna * d_length + d_filled]);
        }
        position += count;
        d_filled += count;
        if (d_filled == d_length) {
            end_frame();
        }
    }

    // Waiting is short, since the scheduler cannot interrupt it when input or a stop arrives.
    auto patience = std::chrono::microseconds(position > d_held ? 0 : 1000);
    while (publish_next(patience)) {
        patience = {};
    }

    // Only what is published in work() is sure to arrive, and work() is called only while input is
    // left. So one item stays until the last frame is out.
    d_held = d_pool.pending() > 0 && position > 0 ? 1 : 0;
    return int(position - d_held);
}

} // namespace gr::ura
