// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/synchroniser.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

// Samples kept before the search, and taken as zero before the stream's first.
constexpr int64_t history = 512;
constexpr int beacon_end = air_format::down_start + air_format::marker.length();
// The period is averaged over this many samples.
constexpr long double longest_baseline = 1 << 19;
constexpr int mean_block = 256;

} // namespace

framing parse_framing(std::string_view name)
{
    return choose<framing>("framing", name,
                           { { "beacon", framing::beacon }, { "clock", framing::clock } });
}

synchroniser::synchroniser(const code& code, const options& options)
    : d_format(code),
      d_mode(options.mode),
      d_detector(options.antennas, options.false_alarm),
      d_ofdm(d_format.slot, code.is_time_domain()),
      d_needed(d_format.trailer_start),
      d_buffers(options.antennas),
      d_frame(size_t(options.antennas) * code.frame_length())
{
    if (d_mode == framing::beacon) {
        d_needed +=
            air_format::marker.length() + beacon_detector::drift_limit(d_format.trailer_start) + 1;
        if (options.equalise) {
            d_equaliser.emplace(d_format.slot);
        }
    }
    restart(0);
}

void synchroniser::restart(int64_t index)
{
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
        buffer.insert(buffer.end(), samples[antenna].begin(), samples[antenna].end());
        auto* parts =
            reinterpret_cast<float*>(buffer.data() + buffer.size() - samples[antenna].size());
        for (float& part : std::span(parts, 2 * samples[antenna].size())) {
            part = std::abs(part) <= std::numeric_limits<float>::max() ? part : 0;
        }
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
    // The search goes on within a frame, so that after lost samples the next beacon is not missed.
    const auto search_is_inside = [&] {
        return d_mode == framing::beacon &&
               (!d_pending ||
                double(d_candidate.value_or(d_scan) + 2 * air_format::marker.length() +
                       air_format::gap) < d_pending->timing.start + d_format.trailer_start);
    };
    while (search_is_inside()) {
        if (!search_step()) {
            return std::nullopt;
        }
    }
    if (double(buffer_end()) < d_pending->timing.start + d_needed) {
        return std::nullopt;
    }
    return cut_frame();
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
        d_scan += step;
        return true;
    }
    const int64_t start = *std::exchange(d_candidate, std::nullopt);
    if (auto found = d_detector.measure(buffered(start))) {
        found->timing.start += double(start);
        d_counts.beacons++;
        d_counts.cut += uint64_t(d_pending.has_value());
        d_pending = found;
        d_scan = int64_t(found->timing.start) + beacon_end;
    }
    return true;
}

uint64_t synchroniser::number_of(long double start)
{
    uint64_t number = 0;
    if (!d_sightings.empty()) {
        // Periods that were missed are counted, if this one lies on their grid.
        const long double elapsed = start - d_sightings.back().start;
        const long double periods = std::round(elapsed / (d_format.period * (1 + d_clock_offset)));
        const bool on_grid = periods >= 1 && std::abs(elapsed - periods * d_format.period) <
                                                 1 + max_clock_offset * elapsed;
        number = d_sightings.back().number + (on_grid ? uint64_t(periods) : 1);
        if (!on_grid) {
            d_sightings.clear();
        }
    }
    while (d_sightings.size() > 1 && start - d_sightings.front().start > longest_baseline) {
        d_sightings.pop_front();
    }
    d_sightings.push_back({ number, start });
    return number;
}

air_frame synchroniser::cut_frame()
{
    const beacon_estimate found = *std::exchange(d_pending, std::nullopt);
    air_timing timing = found.timing;
    const int64_t origin = int64_t(timing.start) - air_format::gap;
    timing.start -= double(origin);
    air_frame frame{
        0, found.timing.start, timing.carrier_offset, double(d_format.period), std::nullopt, d_frame
    };
    if (d_mode == framing::clock) {
        frame.number = uint64_t(d_origin + std::llround(frame.start)) / d_format.period;
        d_pending = { { frame.start + d_format.period }, 0 };
    } else {
        d_clock_offset = d_detector.measure_clock(buffered(origin), timing, d_format.trailer_start)
                             .value_or(d_clock_offset);
        // The beacon was timed at its middle, where the drift is not yet nothing.
        timing.start -= d_clock_offset * air_format::down_start;
        timing.clock_offset = d_clock_offset;
        frame.start = timing.start + double(origin);
        frame.number = number_of(static_cast<long double>(d_origin) + frame.start);
        frame.snr_db = found.snr_db;
        const auto [oldest, newest] = std::pair(d_sightings.front(), d_sightings.back());
        frame.period =
            oldest.number == newest.number
                ? frame.period * (1 + d_clock_offset)
                : double((newest.start - oldest.start) / (newest.number - oldest.number));
    }
    demodulate(buffered(origin), timing);
    d_counts.frames++;
    return frame;
}

void synchroniser::demodulate(antenna_spans antennas, const air_timing& timing)
{
    auto out = d_frame.begin();
    const auto slots = int(d_frame.size() / d_buffers.size()) / d_format.slot.subcarriers;
    for (const std::span<const sample> samples : antennas) {
        // The DC offset is the median of short means, which a burst of junk cannot move.
        std::ranges::for_each(d_means, &std::vector<float>::clear);
        for (int at = air_format::slots_start % mean_block;
             at + mean_block <= d_format.trailer_start; at += mean_block) {
            const auto block = samples.subspan(size_t(timing.start + at), mean_block);
            const sample sum =
                std::transform_reduce(block.begin(), block.end(), sample(), std::plus(),
                                      [](sample each) { return each / float(2 * mean_block); });
            d_means[0].push_back(sum.real());
            d_means[1].push_back(sum.imag());
        }
        received_view view{ samples,
                            2.0F * sample(quantile(d_means[0], 0.5), quantile(d_means[1], 0.5)),
                            timing.carrier_offset };
        if (d_equaliser) {
            view.weights = d_equaliser->weights(view, timing);
        }
        for (int slot = 0; slot < slots; slot++) {
            const double start =
                timing.position(air_format::slots_start + slot * d_format.slot.length());
            out = std::ranges::copy(d_ofdm.demodulate(view, start, d_format.slot.prefix / 8), out)
                      .out;
        }
    }
}

} // namespace gr::ura
