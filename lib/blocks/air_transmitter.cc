// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/ura/blocks/air_transmitter.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

air_transmitter::air_transmitter(const code& code, const options& options)
    : chunk_block("air_transmitter", code.frame_length()),
      d_options(options),
      d_modulator(code, options.parts),
      d_schedule(options.live)
{
    require_range("sample_rate", options.sample_rate, 1e3, 1e9);
    require_range("lead", options.lead, 0, 10);
    require_range("advance", options.advance, -1e4, 1e4);
    require(!options.silence || !options.timed,
            "silence cannot go with timed bursts, between which a radio is silent by itself");
    require(!options.idle_beacons || (!options.timed && options.parts != air_parts::slots),
            "idle_beacons needs a transmitter that sends beacons, and no timed bursts");
    if (options.silence || options.idle_beacons) {
        d_idle.resize(d_modulator.format().period);
    }
    if (options.idle_beacons) {
        air_modulator(code, air_parts::beacon).modulate({}, {}, d_idle);
    }
    message_port_register_in(key("timing"));
    set_msg_handler(key("timing"), [this](const pmt::pmt_t& message) { on_timing(message); });
}

void air_transmitter::resume()
{
    chunk_block::resume();
    // The radio's time may have been set since, so nothing that was heard before still holds.
    d_schedule = burst_schedule(d_options.live);
    while (delete_head_nowait(key("timing"))) {
    }
}

bool air_transmitter::fills_gaps() const
{
    if (d_idle.empty() || !is_between_chunks()) {
        return false;
    }
    const buffer_reader_sptr input = detail()->input(0);
    const thread::scoped_lock lock(*input->mutex());
    return !input->done();
}

void air_transmitter::fill_gap()
{
    // Whole periods keep the transmitters that feed one sum in step.
    tag_next(key("burst_length"), pmt::from_long(d_modulator.format().period));
    std::ranges::copy(d_idle, emit(d_idle.size()).begin());
}

void air_transmitter::skip(uint64_t periods)
{
    d_skipped.add(
        *d_logger,
        "skipped a period: a beacon was missed, or the computer was too late for the lead",
        periods);
}

bool air_transmitter::has_backlog() const
{
    const buffer_reader_sptr input = detail()->input(0);
    const thread::scoped_lock lock(*input->mutex());
    // For a moment after work() the input is empty, though its source is about to fill it.
    return has_output() || !is_between_chunks() || input->items_available() > 0;
}

void air_transmitter::on_timing(const pmt::pmt_t& message)
{
    const auto number = [&](const char* name) {
        const pmt::pmt_t value = find_entry(message, name);
        return pmt::is_real(value) ? pmt::to_double(value) : NAN;
    };
    const double rate = d_options.sample_rate;
    const auto heard = radio_time::from(find_entry(message, "rx_time"));
    const double period = number("period");
    const double carrier_offset = number("carrier_offset") / rate;
    const double clock_offset = period * rate / d_modulator.format().period - 1;
    if (!heard || !(std::abs(carrier_offset) < 0.5) || !(std::abs(clock_offset) < 0.01)) {
        d_dropped.add(*d_logger, "dropped a timing message: it must come from an air_receiver with "
                                 "the same code and rate, on a source that gives time");
        return;
    }
    const uint64_t most = d_options.max_bursts == 0 ? UINT64_MAX : d_options.max_bursts;
    // A grant that finds no frame waiting would be stale by the time that one came.
    const bool wanted = d_options.timed && d_frames < most && has_backlog();
    if (!wanted) {
        d_schedule.clear();
    }
    skip(d_schedule.hear(*heard, period));
    if (wanted && d_frames + d_schedule.size() < most) {
        // The message left as its own period ended.
        const double ahead =
            (1 + std::ceil(d_options.lead / period)) * period - d_options.advance / rate;
        const radio_time start = heard->plus(ahead);
        // Radios start on whole samples; the rest is put into the symbols.
        const long double samples = start.samples(rate);
        const auto fraction = double(samples - std::round(samples));
        d_schedule.add(
            { start.plus(-fraction / rate), { fraction, carrier_offset, clock_offset } });
    }
}

bool air_transmitter::is_ready()
{
    skip(d_options.live ? d_schedule.expire() : 0);
    return !d_options.timed || d_schedule.size() > 0;
}

void air_transmitter::process(std::span<sample> frame, const std::vector<tag_t>& /*tags*/)
{
    long length = d_modulator.format().period;
    air_timing timing;
    if (const auto granted = d_schedule.take()) {
        // The last half gap is left out, so that a burst has ended before the next is due.
        timing = granted->timing;
        length = std::lround(timing.position(int(length) - air_format::gap / 2));
        tag_next(key("tx_time"), granted->time.to_pmt());
    }
    tag_next(key("burst_length"), pmt::from_long(length));
    d_modulator.modulate(frame, timing, emit(length));
    d_frames++;
}

} // namespace gr::ura
