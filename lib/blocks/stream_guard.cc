// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/ura/blocks/restarts.h>
#include <gnuradio/ura/blocks/stream_guard.h>
#include <gnuradio/ura/core/require.h>

#include <thread>

namespace gr::ura {

namespace {

// A stream is believed once its stamps agree over this many seconds and samples, which is several
// packets of any radio. More may be left over, and a later stamp then corrects the time.
constexpr double confirming_seconds = 0.02;
constexpr double confirming_samples = 8192;
// In seconds of signal. A wrong time lasts no longer than this.
constexpr double question_interval = 0.25;
// At 1 MS/s this rides out a second in which the receiver takes nothing.
constexpr long guarded_buffer = 1 << 20;

constexpr std::array setting_keys{ "rx_rate", "rx_freq" };

int channels_of(const stream_guard::options& options)
{
    require_range("channels", options.channels, 1, max_antennas);
    return options.channels;
}

} // namespace

stream_guard::stream_guard(const options& options)
    : gr::block("stream_guard",
                io_signature::make(channels_of(options), channels_of(options), sizeof(sample)),
                io_signature::make(0, channels_of(options), sizeof(sample))),
      d_options(options),
      d_settings{ pmt::PMT_NIL, pmt::PMT_NIL }
{
    require_range("sample_rate", options.sample_rate, 1e3, 1e9);
    require_range("period", options.period, 0, INT_MAX);
    set_tag_propagation_policy(TPP_DONT);
    for (int port = 0; port < options.channels; port++) {
        set_min_output_buffer(port, options.period > 0 ? guarded_buffer : guarded_buffer / 16);
    }
    message_port_register_out(key("command"));
    message_port_register_out(key("timing"));
}

bool stream_guard::start()
{
    keep_buffers_around(*this);
    d_is_confirmed = false;
    d_anchor.reset();
    d_next_question = 0;
    d_is_dropping = false;
    return gr::block::start();
}

void stream_guard::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::ranges::fill(required, 1);
}

std::vector<stream_guard::stamp> stream_guard::stamps_within(int count)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count, key("rx_time"));
    std::vector<stamp> stamps;
    for (const tag_t& tag : tags) {
        if (const auto time = radio_time::from(tag.value)) {
            stamps.push_back({ tag.offset, *time });
        }
    }
    std::ranges::stable_sort(stamps, {}, &stamp::offset);
    return stamps;
}

bool stream_guard::agree(const stamp& earlier, const stamp& later) const
{
    const auto counted = double(later.offset - earlier.offset);
    return std::abs(later.time.since(earlier.time) * d_options.sample_rate - counted) < 0.5;
}

void stream_guard::ask_for_stamp()
{
    message_port_pub(key("command"), make_dictionary({ { "tag", pmt::PMT_T } }));
}

int stream_guard::look_for_stale_samples(int available)
{
    const double needed = std::max(confirming_samples, confirming_seconds * d_options.sample_rate);
    const std::vector<stamp> stamps = stamps_within(available);
    for (const stamp& each : stamps) {
        if (!agree(stamps.front(), each)) {
            return int(each.offset - nitems_read(0));
        }
        if (double(each.offset - stamps.front().offset) >= needed) {
            d_is_confirmed = true;
            return 0;
        }
    }
    const buffer_reader_sptr input = detail()->input(0);
    const auto has_ended = [&] {
        const thread::scoped_lock lock(*input->mutex());
        return input->done();
    };
    // A source that does not answer must not hold the stream up for ever.
    d_is_confirmed = 2 * available >= input->max_possible_items_available() || has_ended();
    if (!d_is_confirmed) {
        // The samples wait in the source's buffer, and the scheduler would call again at once.
        ask_for_stamp();
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return 0;
}

void stream_guard::take_stamp(const stamp& found)
{
    if (!d_anchor || !agree(*d_anchor, found)) {
        if (d_anchor) {
            d_time_corrections.add(*d_logger, "the stream's time disagreed with the radio's clock, "
                                              "and was corrected");
        }
        d_anchor = found;
        d_must_tag = true;
    }
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, 1);
    for (size_t index = 0; index < setting_keys.size(); index++) {
        const pmt::pmt_t value = find_tag(tags, setting_keys.at(index));
        d_must_tag |= !pmt::equal(std::exchange(d_settings.at(index), value), value);
    }
}

int stream_guard::room_for(int count, size_t outputs)
{
    if (d_options.period == 0) {
        return count;
    }
    int room = INT_MAX;
    for (size_t port = 0; port < outputs; port++) {
        const buffer_sptr output = detail()->output(port);
        const thread::scoped_lock lock(*output->mutex());
        // One item stays free, since the scheduler does not call a block whose output is full.
        room = std::min(room, output->space_available() - 1);
    }
    // Waiting for much room makes one long gap in place of many that would each spoil a period.
    d_is_dropping = room < (d_is_dropping ? int(detail()->output(0)->bufsize() / 2) : 1);
    return d_is_dropping ? 0 : std::min(count, room);
}

void stream_guard::tag_outputs(size_t outputs)
{
    if (!d_anchor || !std::exchange(d_must_tag, false)) {
        return;
    }
    const double elapsed = double(nitems_read(0) - d_anchor->offset) / d_options.sample_rate;
    for (unsigned port = 0; port < outputs; port++) {
        const uint64_t offset = nitems_written(port);
        add_item_tag(port, offset, key("rx_time"), d_anchor->time.plus(elapsed).to_pmt());
        for (size_t index = 0; index < setting_keys.size(); index++) {
            if (!pmt::is_null(d_settings.at(index))) {
                add_item_tag(port, offset, key(setting_keys.at(index)), d_settings.at(index));
            }
        }
    }
}

void stream_guard::publish_periods(int count)
{
    if (d_options.period == 0 || !d_anchor) {
        return;
    }
    const double rate = d_options.sample_rate;
    const int64_t period = d_options.period;
    const int64_t origin = std::llround(d_anchor->time.samples(rate));
    const int64_t first = origin + int64_t(nitems_read(0) - d_anchor->offset);
    for (int64_t start = first - first % period; start + period <= first + count; start += period) {
        const radio_time time = d_anchor->time.plus(double(start - origin) / rate);
        message_port_pub(key("timing"),
                         make_dictionary({ { "rx_time", time.to_pmt() },
                                           { "period", pmt::from_double(double(period) / rate) },
                                           { "carrier_offset", pmt::from_double(0) } }));
    }
}

int stream_guard::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& inputs,
                               gr_vector_void_star& outputs)
{
    const int available = *std::ranges::min_element(ninput_items);
    if (!d_is_confirmed) {
        const int stale = look_for_stale_samples(available);
        d_stale_samples += stale;
        consume_each(stale);
        return 0;
    }
    int count = available;
    for (const stamp& each : stamps_within(available)) {
        if (each.offset == nitems_read(0)) {
            take_stamp(each);
        } else {
            count = std::min(count, int(each.offset - nitems_read(0)));
        }
    }
    if (nitems_read(0) >= d_next_question) {
        d_next_question = nitems_read(0) + uint64_t(question_interval * d_options.sample_rate);
        ask_for_stamp();
    }
    const int passed =
        outputs.empty() ? 0 : room_for(std::min(count, noutput_items), outputs.size());
    if (passed > 0) {
        count = passed;
        tag_outputs(outputs.size());
        for (size_t port = 0; port < outputs.size(); port++) {
            std::copy_n(static_cast<const sample*>(inputs[port]), count,
                        static_cast<sample*>(outputs[port]));
        }
    } else if (!outputs.empty()) {
        d_must_tag = true;
        d_dropped_samples.add(*d_logger,
                              "the blocks after the radio are too slow: dropped samples, so that "
                              "the beacons keep their time",
                              count);
    }
    publish_periods(count);
    consume_each(count);
    return passed;
}

} // namespace gr::ura
