// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/air_receiver.h>
#include <gnuradio/ura/core/require.h>

namespace gr::ura {

air_receiver::air_receiver(const code& code,
                           const synchroniser::options& options,
                           double sample_rate)
    : buffered_block("air_receiver",
                     std::clamp(options.antennas, 1, max_antennas),
                     std::clamp(options.antennas, 1, max_antennas),
                     true),
      d_antennas(options.antennas),
      d_mode(options.mode),
      d_period(air_format(code).period),
      d_sample_rate(sample_rate),
      d_synchroniser(code, options)
{
    require_range("sample_rate", sample_rate, 1e3, 1e9);
    message_port_register_out(key("timing"));
    message_port_register_out(key("status"));
    message_port_register_in(key("bursts"));
    set_msg_handler(key("bursts"), [this](const pmt::pmt_t& counts) { note_bursts(counts); });
    if (options.mode == framing::beacon) {
        // Long enough for a transmitter that was started at about the same time.
        constexpr double seconds = 5;
        d_patience = std::max<uint64_t>(uint64_t(seconds * sample_rate), 2 * d_period);
    }
}

void air_receiver::look_for_other_codes(std::vector<named_code> others,
                                        std::shared_ptr<const frame_decoder> decoder)
{
    const std::lock_guard lock(d_report_mutex);
    d_finder.emplace(std::move(others));
    d_decoder = std::move(decoder);
}

signal_report air_receiver::counts() const
{
    const std::lock_guard lock(d_report_mutex);
    review(); // The decoder goes on while this block waits, and after it has ended.
    return d_report;
}

void air_receiver::note_bursts(const pmt::pmt_t& counts)
{
    const std::lock_guard lock(d_report_mutex);
    d_report.late_beacons = to_count(find_entry(counts, "late")).value_or(0) +
                            to_count(find_entry(counts, "skipped")).value_or(0);
}

bool air_receiver::start()
{
    const std::lock_guard lock(d_report_mutex);
    d_report.ended = false;
    return buffered_block::start();
}

bool air_receiver::stop()
{
    d_synchroniser.search_the_rest();
    const std::lock_guard lock(d_report_mutex);
    static_cast<synchroniser::counters&>(d_report) = d_synchroniser.counts();
    d_report.ended = true;
    review();
    return buffered_block::stop();
}

void air_receiver::review() const
{
    d_report.gaps = d_gaps.count();
    d_report.beacon_is_due =
        d_patience && (d_report.samples > *d_patience || (d_report.ended && d_report.samples > 0));
    if (d_decoder) {
        d_report.decoding = d_decoder->counts();
    }
    if (d_finder) {
        const decoding_report& decoded = d_report.decoding;
        const bool period_fits = d_report.trailers > 0;
        if (period_fits && decoded.messages > 0) {
            // Its destructor would wait for a search that is running, and hold up the samples.
            if (!d_finder->is_searching()) {
                d_finder.reset();
            }
            d_report.other_preset.clear();
        } else if (period_fits ? decoded.frames > 0 : d_report.breaks > 0 || d_report.ended) {
            d_report.other_preset = d_finder->identify(period_fits, d_report.ended);
        }
    }
    for (const std::string& cause : diagnose(d_report)) {
        if (d_logged.insert(cause).second) {
            d_logger->d_logger->warn(cause);
        }
    }
}

void air_receiver::update_status()
{
    // The lock outlasts one missed beacon, but not two.
    constexpr double lock_periods = 2.5;
    // In seconds of signal; as often as a display is worth drawing.
    constexpr double status_interval = 0.1;
    const uint64_t good = d_mode == framing::beacon ? d_report.trailers : d_report.frames;
    if (std::exchange(d_good_periods, good) != good) {
        d_lock_ends = d_report.samples + uint64_t(lock_periods * double(d_period));
    }
    const bool locked = d_report.samples < d_lock_ends;
    if (d_locked.exchange(locked) == locked && d_report.samples < d_status_due) {
        return;
    }
    d_status_due = d_report.samples + uint64_t(status_interval * d_sample_rate);

    const std::vector<std::string> causes = diagnose(d_report);
    const pmt::pmt_t diagnosis = pmt::make_vector(causes.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < causes.size(); i++) {
        pmt::vector_set(diagnosis, i,
                        pmt::intern(causes[i])); // There are only a few such sentences.
    }
    const pmt::pmt_t timing = locked ? d_timing : pmt::PMT_NIL;
    message_port_pub(
        key("status"),
        make_dictionary({ { "locked", pmt::from_bool(locked) },
                          { "samples", pmt::from_uint64(d_report.samples) },
                          { "beacons", pmt::from_uint64(d_report.beacons) },
                          { "missed_beacons", pmt::from_uint64(d_report.missed_beacons) },
                          { "frames", pmt::from_uint64(d_report.frames) },
                          { "impulses", pmt::from_uint64(d_report.impulses) },
                          { "interfered", pmt::from_uint64(d_report.interfered) },
                          { "gaps", pmt::from_uint64(d_report.gaps) },
                          { "overloaded", pmt::from_uint64(d_report.decoding.overloaded) },
                          { "hurried", pmt::from_uint64(d_report.decoding.hurried) },
                          { "dropped", pmt::from_uint64(d_report.decoding.dropped) },
                          { "late_beacons", pmt::from_uint64(d_report.late_beacons) },
                          { "snr_db", find_entry(timing, "snr_db") },
                          { "carrier_offset", find_entry(timing, "carrier_offset") },
                          { "diagnosis", diagnosis } }));
}

void air_receiver::anchor(const radio_time& time)
{
    // Radios also tag after a change of settings, when no sample was lost.
    if (d_anchor &&
        std::abs(time.since(*d_anchor) * d_sample_rate - double(d_since_anchor)) < 0.5) {
        return;
    }
    if (d_anchor) {
        d_gaps.add(*d_logger, "the source lost samples");
    }
    d_anchor = time;
    d_since_anchor = 0;
    d_synchroniser.restart(std::llround(time.samples(d_sample_rate)));
}

void air_receiver::publish(const air_frame& frame)
{
    const pmt::pmt_t number = pmt::from_uint64(frame.number);
    const pmt::pmt_t rx_time =
        d_anchor ? d_anchor->plus(frame.start / d_sample_rate).to_pmt() : pmt::PMT_NIL;
    d_timing = make_dictionary(
        { { "frame", number },
          { "rx_time", rx_time },
          { "period", pmt::from_double(frame.period / d_sample_rate) },
          { "carrier_offset", pmt::from_double(frame.carrier_offset * d_sample_rate) },
          { "snr_db", frame.snr_db ? pmt::from_double(*frame.snr_db) : pmt::PMT_NIL } });
    message_port_pub(key("timing"), d_timing);

    tag_next(key("frame"), number);
    tag_next(key("noise_power"), pmt::from_double(frame.noise_power));
    if (frame.users_share) {
        tag_next(key("users_share"), pmt::from_double(*frame.users_share));
    }
    if (frame.interfered) {
        tag_next(key("interfered"), pmt::PMT_T);
    }
    if (d_anchor) {
        tag_next(key("rx_time"), rx_time);
    }
    const size_t length = frame.samples.size() / d_antennas;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        std::ranges::copy(frame.samples.subspan(antenna * length, length),
                          emit(length, antenna).begin());
    }
}

size_t air_receiver::take(const input_window<sample>& input)
{
    // A small bite keeps the synchroniser's buffer and the queue of frames short.
    constexpr size_t largest_bite = 8192;
    size_t count = std::min(input.size, largest_bite);
    for (const tag_t& tag : tags_in(input, count)) {
        if (const auto time =
                pmt::eq(tag.key, key("rx_time")) ? radio_time::from(tag.value) : std::nullopt) {
            if (tag.offset == 0) {
                anchor(*time);
            } else {
                count = std::min<size_t>(count, tag.offset);
            }
        }
    }
    std::array<std::span<const sample>, max_antennas> samples;
    for (size_t antenna = 0; antenna < d_antennas; antenna++) {
        samples.at(antenna) = input[antenna].first(count);
    }
    d_synchroniser.push(std::span(samples).first(d_antennas));
    d_since_anchor += count;
    while (const auto frame = d_synchroniser.next()) {
        publish(*frame);
    }
    const std::lock_guard lock(d_report_mutex);
    static_cast<synchroniser::counters&>(d_report) = d_synchroniser.counts();
    if (d_finder) {
        d_finder->push(samples[0], d_report.beacons);
    }
    review();
    update_status();
    return count;
}

} // namespace gr::ura
