// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/ura/blocks/stream_block.h>

#include <thread>

namespace gr::ura {

namespace {

// The scheduler can stop the block only between two pushes.
constexpr size_t longest_push = 1 << 14;
// Nor can it interrupt a wait when input or a stop arrives.
constexpr std::chrono::microseconds longest_wait(1000);

} // namespace

stream_block::stream_block(const std::string& name, std::shared_ptr<stream_decoder> stream)
    : sync_block(name,
                 io_signature::make(stream->antennas(), stream->antennas(), sizeof(sample)),
                 io_signature::make(0, 0, 0)),
      d_stream(std::move(stream)),
      d_status(*this, *d_logger, d_stream->sample_rate())
{
}

bool stream_block::start()
{
    // Each start, that of unlock() too, comes with empty buffers.
    d_held = 0;
    if (std::exchange(d_was_started, true)) {
        d_stream->lose_samples();
    }
    return sync_block::start();
}

bool stream_block::stop()
{
    // GNU Radio never frees a hierarchical block that has a connected message port, nor its parts.
    d_stream->pause();
    d_status.publish(d_stream->status());
    return sync_block::stop();
}

size_t
stream_block::push(const gr_vector_const_void_star& inputs, size_t position, size_t available)
{
    size_t count = std::min(available - position, longest_push);
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, position, position + count);
    count = follow_time_tags(tags, nitems_read(0) + position, count, [&](const clock_time& time) {
        if (d_stream->set_time(time)) {
            d_status.log_gap();
        }
    });
    std::vector<std::span<const sample>> samples;
    for (const void* input : inputs) {
        samples.emplace_back(static_cast<const sample*>(input) + position, count);
    }
    d_stream->push(samples);
    if (d_status.is_due(count, d_stream->locked())) {
        d_status.publish(d_stream->status());
    }
    return count;
}

bool stream_block::input_ends_after(size_t count) const
{
    for (int port = 0; port < detail()->ninputs(); port++) {
        const buffer_reader_sptr input = detail()->input(port);
        const thread::scoped_lock lock(*input->mutex());
        if (input->done() && size_t(input->items_available()) == count) {
            return true;
        }
    }
    return false;
}

int stream_block::work(int available,
                       gr_vector_const_void_star& inputs,
                       gr_vector_void_star& /*outputs*/)
{
    const bool is_idle = size_t(available) <= d_held;
    const size_t position = d_held + (is_idle ? 0 : push(inputs, d_held, available));
    if (d_stream->holds_back() && input_ends_after(position)) {
        d_stream->finish();
    } else if (is_idle && !d_stream->has_results()) {
        std::this_thread::sleep_for(longest_wait);
    }
    auto patience = is_idle ? longest_wait : std::chrono::microseconds(0);
    while (const std::optional<timed_result> result = d_stream->take(patience)) {
        publish(*result);
        patience = {};
    }

    // Only what is published in work() is sure to arrive, and work() is called only while input is
    // left. So one item stays until the last result is out.
    d_held = d_stream->has_results() || d_stream->holds_back() ? 1 : 0;
    // stop() publishes the last status too, but a message from there is sometimes lost.
    if (d_held == 0 && input_ends_after(position)) {
        d_status.publish(d_stream->status());
    }
    return int(position - d_held);
}

} // namespace gr::ura
