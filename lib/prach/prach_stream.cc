// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/prach/prach_stream.h>

namespace gr::ura::prach {

stream::stream(const search_options& options)
    : d_options(options),
      d_clock(options.band.sample_rate),
      d_search(std::make_unique<search>(options))
{
}

void stream::set_false_alarm(double false_alarm)
{
    const std::lock_guard lock(d_mutex);
    d_search->set_false_alarm(false_alarm);
    d_options.false_alarm = false_alarm;
}

void stream::collect(const std::function<std::vector<sighting>()>& step)
{
    const double earlier = double(d_counts.samples - d_searched) / sample_rate();
    try {
        for (const sighting& each : step()) {
            timed_result& result =
                d_ready.emplace_back(timed_result{ {}, d_clock.at(d_search_start + each.start) });
            detection& found = result.detections.emplace_back();
            found.snr_db = float(each.snr_db);
            found.fields = { { "root", int64_t(each.root) },
                             { "start", earlier + each.start },
                             { "index", to_value(each.index) },
                             { "timing_advance",
                               d_is_adrift ? named_value() : to_value(each.timing_advance) },
                             { "frequency", each.frequency },
                             { "carrier_offset", to_value(each.carrier_offset) } };
            d_counts.preambles++;
        }
    } catch (...) {
        d_ready.emplace_back().failure = std::current_exception();
        d_counts.failed++;
    }
}

void stream::end_search()
{
    if (d_searched > 0) {
        collect([&] { return d_search->finish(); });
        d_search_start += double(d_searched) / sample_rate();
        d_searched = 0;
    }
}

bool stream::set_time(const clock_time& time)
{
    const std::lock_guard lock(d_mutex);
    stream_clock later = d_clock;
    const bool was_adrift = d_is_adrift;
    // Only a time from before the loss can tell how long it was.
    d_is_adrift = d_is_adrift && !d_clock.at(0).rx_time;
    if (!later.set(time)) {
        return false;
    }
    const bool is_gap = later.gaps() > d_clock.gaps();
    if (is_gap) {
        end_search();
    }
    d_clock = later;
    d_search_start = -double(d_searched) / sample_rate();
    d_counts.gaps += uint64_t(is_gap && !was_adrift);
    return is_gap;
}

void stream::lose_samples()
{
    const std::lock_guard lock(d_mutex);
    if (d_searched > 0) {
        end_search();
        d_is_adrift = true;
        d_counts.gaps++;
    }
}

void stream::push(antenna_spans samples)
{
    require_all_antennas(samples);
    const std::lock_guard lock(d_mutex);
    if (d_searched == 0 && d_counts.samples + d_counts.gaps > 0) {
        search_options options = d_options;
        if (d_is_adrift) {
            options.subframe_start.reset();
        } else if (options.subframe_start) {
            options.subframe_start = std::remainder(
                *options.subframe_start - d_clock.at(d_search_start).time, subframe_time);
        }
        d_search = std::make_unique<search>(options);
    }
    d_clock.advance(samples[0].size());
    d_searched += samples[0].size();
    d_counts.samples += samples[0].size();
    collect([&] { return d_search->push(samples); });
}

void stream::finish()
{
    const std::lock_guard lock(d_mutex);
    end_search();
}

std::optional<timed_result> stream::take(std::chrono::microseconds /*patience*/)
{
    if (d_ready.empty()) {
        return std::nullopt;
    }
    timed_result oldest = std::move(d_ready.front());
    d_ready.pop_front();
    return oldest;
}

void stream::reset()
{
    const std::lock_guard lock(d_mutex);
    d_clock = stream_clock(sample_rate());
    d_search = std::make_unique<search>(d_options);
    d_searched = 0;
    d_search_start = 0;
    d_is_adrift = false;
    d_counts = {};
    d_ready.clear();
}

stream_status stream::status() const
{
    const std::lock_guard lock(d_mutex);
    stream_status status{ { { "samples", d_counts.samples },
                            { "preambles", d_counts.preambles },
                            { "gaps", d_counts.gaps },
                            { "failed", d_counts.failed } },
                          {} };
    if (d_is_adrift) {
        status.diagnosis.emplace_back("samples were lost with no time to say how many, so later "
                                      "times are too early and preambles have no timing advance");
    } else if (d_counts.gaps > 0) {
        status.diagnosis.emplace_back(source_lost_samples);
    }
    return status;
}

} // namespace gr::ura::prach
