// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/air_listener.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura {

namespace {

// Small pushes keep the synchroniser's buffer short.
constexpr size_t longest_push = 8192;
// Long enough for a transmitter that was started at about the same time.
constexpr double seconds_until_beacon_is_due = 5;
// The lock outlasts one missed beacon, but not two.
constexpr double lock_periods = 2.5;

} // namespace

air_listener::air_listener(const code& code,
                           const synchroniser::options& options,
                           double sample_rate)
    : d_code(code.share()),
      d_options(options),
      d_sample_rate(sample_rate),
      d_period(air_format(code).period),
      d_synchroniser(std::make_unique<synchroniser>(code, options)),
      d_clock(sample_rate)
{
    require_range("sample_rate", sample_rate, 1e3, 1e9);
}

void air_listener::follow_decoder(std::function<decoding_report()> decoding,
                                  std::vector<named_code> others)
{
    const std::lock_guard lock(d_mutex);
    d_decoding = std::move(decoding);
    d_others = std::move(others);
    if (!d_others.empty()) {
        d_finder.emplace(d_others);
    }
}

bool air_listener::set_time(const clock_time& time)
{
    const uint64_t gaps = d_clock.gaps();
    if (d_clock.set(time)) {
        d_synchroniser->restart(std::llround(time.samples(d_sample_rate)));
    }
    return d_clock.gaps() > gaps;
}

void air_listener::push(antenna_spans samples, const frame_handler& on_frame)
{
    in_parts(samples, longest_push, [&](antenna_spans part) {
        d_synchroniser->push(part);
        d_clock.advance(part[0].size());
        while (const std::optional<air_frame> frame = d_synchroniser->next()) {
            on_frame(*frame, d_clock.at(frame->start / d_sample_rate));
            const std::lock_guard lock(d_mutex);
            d_readings = { { "carrier_offset", frame->carrier_offset * d_sample_rate },
                           { "snr_db", to_value(frame->snr_db) } };
        }
        const std::lock_guard lock(d_mutex);
        note_progress(false);
        if (d_finder) {
            d_finder->push(part[0], d_report.beacons);
        }
        review();
    });
}

void air_listener::finish()
{
    d_synchroniser->search_the_rest();
    const std::lock_guard lock(d_mutex);
    note_progress(true);
}

void air_listener::reset()
{
    d_synchroniser = std::make_unique<synchroniser>(*d_code, d_options);
    d_clock = stream_clock(d_sample_rate);
    const std::lock_guard lock(d_mutex);
    d_report = {};
    d_lock_ends = 0;
    if (!d_others.empty()) {
        d_finder.emplace(d_others);
    }
}

void air_listener::set_late_beacons(uint64_t count)
{
    const std::lock_guard lock(d_mutex);
    d_report.late_beacons = count;
}

void air_listener::note_progress(bool ended)
{
    const bool has_beacons = d_options.mode == framing::beacon;
    const synchroniser::counters now = d_synchroniser->counts();
    if (has_beacons ? now.trailers > d_report.trailers : now.frames > d_report.frames) {
        d_lock_ends = now.samples + uint64_t(lock_periods * double(d_period));
    }
    static_cast<synchroniser::counters&>(d_report) = now;
    d_report.gaps = d_clock.gaps();
    d_report.ended = ended;
    const uint64_t patience =
        std::max(uint64_t(seconds_until_beacon_is_due * d_sample_rate), 2 * d_period);
    d_report.beacon_is_due = has_beacons && now.samples > (ended ? 0 : patience);
}

void air_listener::review() const
{
    if (d_decoding) {
        d_report.decoding = d_decoding();
    }
    if (!d_finder) {
        return;
    }
    const bool period_fits = d_report.trailers > 0;
    if (period_fits && d_report.decoding.messages > 0) {
        // Its destructor would wait for a search that is running, and hold up the samples.
        if (!d_finder->is_searching()) {
            d_finder.reset();
        }
        d_report.other_preset.clear();
    } else if (period_fits ? d_report.decoding.frames > 0 : d_report.breaks > 0 || d_report.ended) {
        d_report.other_preset = d_finder->identify(period_fits, d_report.ended);
    }
}

signal_report air_listener::report() const
{
    const std::lock_guard lock(d_mutex);
    review(); // The decoder goes on between pushes, and after the last.
    return d_report;
}

stream_status air_listener::status() const
{
    const std::lock_guard lock(d_mutex);
    review();
    stream_status status{ d_report.named(), diagnose(d_report) };
    for (const auto& count : d_decoding ? d_report.decoding.named() : named_counts()) {
        const auto same = std::ranges::find(status.counts, std::string_view(count.first),
                                            &named_counts::value_type::first);
        if (same == status.counts.end()) {
            status.counts.push_back(count);
        } else {
            *same = count;
        }
    }
    if (d_report.samples < d_lock_ends) {
        status.readings = d_readings;
    }
    if (!d_report.other_preset.empty()) {
        status.readings["other_preset"] = d_report.other_preset;
    }
    return status;
}

bool air_listener::locked() const
{
    const std::lock_guard lock(d_mutex);
    return d_report.samples < d_lock_ends;
}

} // namespace gr::ura
