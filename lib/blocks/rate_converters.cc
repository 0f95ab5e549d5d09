// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/ura/blocks/rate_converters.h>
#include <gnuradio/ura/blocks/restarts.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/simd/interleaved.h>

namespace gr::ura {

namespace {

using seconds = std::chrono::duration<double>;

// The filter's length, and so its memory, grows with the ratio of the rates.
constexpr double most_rate_ratio = 1024;
// Of the radio's samples. Bites of this length stay in the cache.
constexpr size_t converter_bite = 16384;
// An 8-bit converter's last level lies over this, and the one before it under this.
constexpr float clipping_level = 0.99F;
// A radio's clock and the computer's differ by less than this share.
constexpr double worst_clock_error = 2e-4;

// A HackRF's driver has the largest buffers that we know of: 131,072 samples, which at its lowest
// rate last 0.13 s. It queues 15, and a few more are on their way over USB.
constexpr double longest_driver_buffer = 131072;
constexpr double lowest_hackrf_rate = 1e6;
constexpr int64_t most_driver_buffers = 20;
// A source that has more to send has sent it within this time.
constexpr std::chrono::milliseconds source_patience(10);

std::chrono::steady_clock::duration as_duration(double interval)
{
    return std::chrono::duration_cast<std::chrono::steady_clock::duration>(seconds(interval));
}

//! Mixes with a carrier whose phase is 0 at sample 0. `first` is the number of the first sample.
void mix(std::span<const sample> in, int64_t first, double cycles_per_sample, sample* out)
{
    const long double cycles = static_cast<long double>(first) * cycles_per_sample;
    simd::rotate(in, phasor(double(std::fmod(cycles, 1.0L))), cycles_per_sample, out);
}

} // namespace

const radio_band& radio_band::checked() const
{
    require_range("sample_rate", sample_rate, 1e3, 1e9);
    require_range("the radio's rate", radio_rate, sample_rate, most_rate_ratio * sample_rate);
    require_range("the offset", offset, -radio_rate / 2, radio_rate / 2);
    return *this;
}

down_converter::down_converter(const radio_band& band, int channels)
    : buffered_block("down_converter",
                     std::clamp(channels, 1, max_antennas),
                     std::clamp(channels, 1, max_antennas)),
      d_band(band.checked())
{
    require_range("channels", channels, 1, max_antennas);
    d_resamplers.assign(channels, { band.radio_rate, band.sample_rate });
}

bool down_converter::start()
{
    keep_buffers_around(*this);
    return buffered_block::start();
}

void down_converter::begin_run(const radio_time& time)
{
    d_run_start = time;
    d_run_length = 0;
    d_computer_start = clock::now();
    std::ranges::for_each(d_resamplers, &simd::resampler::restart);
    tag_next(key("rx_time"), time.to_pmt());
    tag_next(key("rx_rate"), pmt::from_double(d_band.sample_rate));
}

void down_converter::on_mark(const std::vector<tag_t>& tags)
{
    const auto driver_time = radio_time::from(find_tag(tags, "rx_time"));
    const pmt::pmt_t frequency = find_tag(tags, "rx_freq");
    const bool is_retuned = !pmt::equal(std::exchange(d_frequency, frequency), frequency);
    const bool has_restarted = std::exchange(d_has_restarted, false);
    const double run_time = double(d_run_length) / d_band.radio_rate;

    // An RTL-SDR's count stands still while it is stopped, so it cannot time a restart.
    const bool is_counted = driver_time && d_driver_start && !has_restarted;
    const double shortest_gap = 1 / d_band.sample_rate;
    const double gap =
        is_counted
            ? driver_time->since(*d_driver_start) - run_time
            : std::max(seconds(clock::now() - d_computer_start).count() - run_time, shortest_gap);
    const bool is_unbroken =
        is_counted ? std::abs(gap) < shortest_gap / 2 : is_retuned && !has_restarted;
    if (!d_run_start || !is_unbroken) {
        if (d_run_start && !has_restarted) {
            d_overflows.add(*d_logger, "the radio overflowed, and lost samples");
        }
        begin_run(d_run_start ? d_run_start->plus(run_time + gap)
                              : driver_time.value_or(radio_time{ 0, 0 }));
        d_driver_start = driver_time;
    }
    if (pmt::is_real(frequency)) {
        tag_next(key("rx_freq"), pmt::from_double(pmt::to_double(frequency) + d_band.offset));
    }
}

void down_converter::count_clipping(std::span<const sample> samples)
{
    uint64_t found = 0;
    for (const sample each : samples) {
        found += uint64_t(std::abs(each.real()) > clipping_level) +
                 uint64_t(std::abs(each.imag()) > clipping_level);
    }
    if (found > 0 && d_clipped.fetch_add(found) == 0) {
        d_logger->warn("the samples are clipped, so lower the receive gain");
    }
}

size_t down_converter::take(const input_window<sample>& input)
{
    size_t count = std::min(input.size, converter_bite);
    std::vector<tag_t> marks;
    for (const tag_t& tag : tags_in(input, count)) {
        if (tag.offset == 0) {
            marks.push_back(tag);
        } else {
            count = std::min<size_t>(count, tag.offset);
        }
    }
    if (!d_run_start || d_has_restarted || !pmt::is_null(find_tag(marks, "rx_rate"))) {
        on_mark(marks);
    }
    d_shifted.resize(count);
    for (size_t channel = 0; channel < d_resamplers.size(); channel++) {
        const auto samples = input[channel].first(count);
        count_clipping(samples);
        mix(samples, d_run_length, -d_band.offset / d_band.radio_rate, d_shifted.data());
        d_converted.clear();
        d_resamplers[channel].push(d_shifted, d_converted);
        std::ranges::copy(d_converted, emit(d_converted.size(), channel).begin());
    }
    d_run_length += int64_t(count);
    // The estimate may also creep later, to follow a radio whose clock is slow.
    d_computer_start = std::min(
        d_computer_start + as_duration(worst_clock_error * double(count) / d_band.radio_rate),
        clock::now() - as_duration(double(d_run_length) / d_band.radio_rate));
    return count;
}

up_converter::up_converter(const radio_band& band)
    : buffered_block("up_converter", 1, 1),
      d_band(band.checked()),
      d_resampler(band.sample_rate, band.radio_rate),
      d_driver_buffer(
          std::llround(longest_driver_buffer * std::min(1.0, band.radio_rate / lowest_hackrf_rate)))
{
}

void up_converter::resume()
{
    d_resampler.restart();
    d_zeros.reset();
    d_left_of_burst = 0;
    d_radio_is_idle = {};
}

void up_converter::advance(size_t count)
{
    d_written += int64_t(count);
    d_radio_is_idle = std::max(d_radio_is_idle, clock::now()) +
                      as_duration((1 - worst_clock_error) * double(count) / d_band.radio_rate);
}

void up_converter::convert(std::span<const sample> samples)
{
    d_converted.clear();
    d_resampler.push(samples, d_converted);
    const std::span<sample> out = emit(d_converted.size());
    mix(d_converted, d_written, d_band.offset / d_band.radio_rate, out.data());
    // A HackRF's driver would wrap a value beyond full scale round to the other sign.
    for (sample& each : out) {
        each = { std::clamp(each.real(), -1.0F, 1.0F), std::clamp(each.imag(), -1.0F, 1.0F) };
    }
    advance(out.size());
}

size_t up_converter::take(const input_window<sample>& input)
{
    const auto bite = size_t(double(converter_bite) * d_band.sample_rate / d_band.radio_rate);
    const size_t count = std::min(input.size, bite);
    for (const tag_t& tag : tags_in(input, count)) {
        if (const auto length = to_count(tag.value);
            length && pmt::eq(tag.key, key("burst_length"))) {
            d_left_of_burst = int64_t(tag.offset + *length);
            d_has_bursts = true;
        }
    }
    d_left_of_burst -= int64_t(count);
    convert(input[0].first(count));
    d_zeros = 0;
    d_last_input = clock::now();
    return count;
}

bool up_converter::input_has_ended() const
{
    const buffer_reader_sptr input = detail()->input(0);
    const thread::scoped_lock lock(*input->mutex());
    return input->done();
}

bool up_converter::fills_gaps() const
{
    if (!d_zeros) {
        return false;
    }
    if (input_has_ended()) {
        return *d_zeros < most_driver_buffers * d_driver_buffer;
    }
    return d_has_bursts && d_left_of_burst <= 0 && *d_zeros < d_driver_buffer;
}

void up_converter::fill_gap()
{
    // While the radio has two buffers to send, another burst may yet follow with no pause.
    const auto now = clock::now();
    const auto reserve = as_duration(2 * double(d_driver_buffer) / d_band.radio_rate);
    if (!input_has_ended() &&
        (now < d_last_input + source_patience || now + reserve < d_radio_is_idle)) {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        return;
    }
    if (d_zeros == 0) {
        convert(std::vector<sample>(size_t(2) * d_resampler.lookahead()));
    }
    advance(emit(d_driver_buffer).size());
    d_zeros = d_zeros.value_or(0) + d_driver_buffer;
}

} // namespace gr::ura
