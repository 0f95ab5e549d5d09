// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/synchroniser.h>
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>

#include <algorithm>
#include <utility>

namespace gr::ura {

namespace {

// Samples kept before the search, and taken as zero before the stream's first.
constexpr int64_t history = 1024;
constexpr int beacon_end = air_format::down_start + air_format::sync_shape.length();

//! The samples after a period's start that must be there before it is cut.
int needed_of(const air_format& format, framing mode)
{
    return format.trailer_start + (mode == framing::beacon
                                       ? air_format::sync_shape.length() +
                                             beacon_detector::drift_limit(format.trailer_start) + 1
                                       : 0);
}

} // namespace

framing parse_framing(std::string_view name)
{
    return choose<framing>("framing", name,
                           { { "beacon", framing::beacon }, { "clock", framing::clock } });
}

synchroniser::synchroniser(const code& code, const options& options)
    : d_format(code),
      d_mode(options.mode),
      d_beacon_is_pilot(d_mode == framing::beacon && options.equalise),
      d_detector(options.antennas, options.false_alarm),
      d_needed(needed_of(d_format, d_mode)),
      d_demodulator(code, air_format::gap + d_needed, d_mode == framing::beacon, options.equalise),
      d_tracker(d_format),
      d_clipping(options.antennas),
      d_buffers(options.antennas),
      d_frame(size_t(options.antennas) * code.frame_length())
{
    restart(0);
}

synchroniser::counters synchroniser::counts() const
{
    counters all = d_counts;
    static_cast<period_tracker::counters&>(all) = d_tracker.counts();
    for (const clip_detector& each : d_clipping) {
        all.clipped += each.clipped();
    }
    return all;
}

void synchroniser::restart(int64_t index)
{
    d_tracker.note_gap();
    d_counts.cut +=
        uint64_t(d_pending && d_pending->timing.start < double(buffer_end()) && buffer_end() > 0);
    d_origin = index;
    d_base = -history;
    for (std::vector<sample>& buffer : d_buffers) {
        buffer.assign(history, 0);
    }
    d_scan = 0;
    d_candidate.reset();
    d_pending.reset();
    if (d_mode == framing::clock) {
        d_pending = { { double((d_format.period - index % d_format.period) % d_format.period) },
                      0 };
    }
}

void synchroniser::push(antenna_spans samples)
{
    discard_used();
    for (size_t antenna = 0; antenna < d_buffers.size(); antenna++) {
        std::vector<sample>& buffer = d_buffers[antenna];
        buffer.resize(buffer.size() + samples[antenna].size());
        simd::copy(samples[antenna], std::span(buffer).last(samples[antenna].size()).data());
        zero_parts_from(INFINITY, std::span(buffer).last(samples[antenna].size()));
        d_clipping[antenna].push(std::span(buffer).last(samples[antenna].size()));
    }
    d_counts.samples += samples[0].size();
}

void synchroniser::discard_used()
{
    int64_t keep = d_mode == framing::beacon ? d_candidate.value_or(d_scan) : buffer_end();
    if (d_pending) {
        keep = std::min(keep, int64_t(d_pending->timing.start));
    }
    // Waiting for half of the buffer to be spent moves each sample about once.
    if (const int64_t spent = keep - history - d_base; 2 * spent > std::ssize(d_buffers[0])) {
        for (std::vector<sample>& buffer : d_buffers) {
            buffer.erase(buffer.begin(), buffer.begin() + spent);
        }
        d_base += spent;
    }
}

antenna_spans synchroniser::buffered(int64_t from)
{
    d_spans.clear();
    for (const std::vector<sample>& buffer : d_buffers) {
        d_spans.push_back(std::span(buffer).subspan(from - d_base));
    }
    return d_spans;
}

std::optional<air_frame> synchroniser::next()
{
    while (true) {
        if (d_pending && double(buffer_end()) < d_pending->timing.start + d_needed) {
            return std::nullopt;
        }
        if (d_pending && (d_mode == framing::clock || pending_is_settled())) {
            return cut_frame();
        }
        if (!search_step()) {
            return std::nullopt;
        }
    }
}

void synchroniser::search_the_rest()
{
    while (d_mode == framing::beacon && search_step()) {
    }
}

bool synchroniser::pending_is_settled()
{
    const auto origin = int64_t(d_pending->timing.start) - air_format::gap;
    const int64_t trailer = origin + air_format::gap + d_format.trailer_start;
    if (!std::exchange(d_trailer_was_sought, true)) {
        air_timing timing = d_pending->timing;
        timing.start -= double(origin);
        d_trailer = d_detector.measure_clock(buffered(origin), timing, d_format.trailer_start);
        d_scan = d_trailer ? trailer : d_scan;
    }
    // With no trailer, samples may have been lost, and the next beacon may lie within this period.
    return d_candidate.value_or(d_scan) + 2 * air_format::sync_shape.length() + air_format::gap >=
           trailer;
}

bool synchroniser::search_step()
{
    constexpr int step = beacon_detector::scan_step;
    if (buffer_end() <
        (d_candidate ? *d_candidate + beacon_end + beacon_detector::reach : d_scan + 2 * step)) {
        return false;
    }
    if (!d_candidate) {
        if (const auto start = d_detector.scan(buffered(d_scan))) {
            d_candidate = d_scan + *start;
        }
        d_counts.notched_samples += d_detector.was_notched() ? step : 0;
        d_scan += step;
        return true;
    }
    const int64_t start = *std::exchange(d_candidate, std::nullopt) - beacon_detector::reach;
    if (auto found = d_detector.measure(buffered(start))) {
        found->timing.start += double(start);
        d_counts.beacons++;
        if (d_pending) {
            d_counts.cut++;
            d_tracker.note_early_beacon();
        }
        d_pending = found;
        d_trailer_was_sought = false;
        d_scan = int64_t(found->timing.start) + beacon_end;
    } else if (!d_pending &&
               d_detector.measure(buffered(start - air_format::sync_shape.length()), true)) {
        // In a mirrored beacon the rising chirp comes second.
        d_counts.mirrored++;
        d_scan = std::max(d_scan, start + beacon_detector::reach + air_format::down_start);
    }
    return true;
}

air_frame synchroniser::cut_frame()
{
    beacon_estimate found = *std::exchange(d_pending, std::nullopt);
    air_timing& timing = found.timing;
    air_frame frame{
        0, timing.start, timing.carrier_offset, double(d_format.period), std::nullopt, d_frame
    };
    const int64_t origin = int64_t(timing.start) - air_format::gap;
    timing.start -= double(origin);
    if (d_mode == framing::clock) {
        frame.number = uint64_t(d_origin + std::llround(frame.start)) / d_format.period;
        d_pending = { { frame.start + d_format.period }, 0 };
    } else {
        timing.clock_offset = d_tracker.note_trailer(d_trailer, found.snr_db);
        // The beacon was timed at its middle, where the drift is not yet nothing.
        timing.start -= timing.clock_offset * air_format::down_start;
        frame.start = timing.start + double(origin);
        frame.number = d_tracker.note_start(static_cast<long double>(d_origin) + frame.start);
        frame.snr_db = found.snr_db;
        frame.period = d_tracker.period();
    }
    demodulate(buffered(origin), found, frame);
    d_counts.frames++;
    return frame;
}

void synchroniser::demodulate(antenna_spans antennas,
                              const beacon_estimate& beacon,
                              air_frame& frame)
{
    using repairs = frame_demodulator::repairs;
    const size_t length = d_frame.size() / antennas.size();
    std::vector<repairs> done;
    std::vector<antenna_reading> readings;
    for (size_t antenna = 0; antenna < antennas.size(); antenna++) {
        done.push_back(
            d_demodulator.demodulate(antennas[antenna], beacon.timing,
                                     std::span(d_frame).subspan(antenna * length, length)));
        readings.push_back(d_demodulator.reading());
        frame.users_share = std::max(frame.users_share, d_demodulator.users_share());
        if (d_beacon_is_pilot) {
            readings.back().pilot_snr = beacon.antenna_snrs[antenna];
        }
    }
    const auto any = [&](bool repairs::* repair) { return std::ranges::any_of(done, repair); };
    d_counts.tones += uint64_t(any(&repairs::tones));
    d_counts.images += uint64_t(any(&repairs::image));
    d_counts.gain_steps += uint64_t(any(&repairs::gain_steps));
    d_counts.impulses += uint64_t(any(&repairs::impulses));
    d_counts.interfered += uint64_t(any(&repairs::interference));
    frame.interfered = any(&repairs::interference) || any(&repairs::impulses);
    frame.noise_power = readings.size() == 1 ? readings[0].noise : level_antennas(readings);
}

double synchroniser::level_antennas(std::span<const antenna_reading> readings)
{
    const std::vector<float> weights = antenna_weights(readings, d_demodulator.noise_dimensions());
    const size_t length = d_frame.size() / weights.size();
    double noise = 0;
    for (size_t antenna = 0; antenna < weights.size(); antenna++) {
        const float weight = weights[antenna];
        noise = std::max(noise, std::norm(double(weight)) * readings[antenna].noise);
        if (weight != 1) {
            std::ranges::for_each(std::span(d_frame).subspan(antenna * length, length),
                                  [=](sample& each) { each *= weight; });
        }
    }
    d_counts.deaf_antennas += uint64_t(std::ranges::count(weights, 0) > 0);
    return noise;
}

} // namespace gr::ura
