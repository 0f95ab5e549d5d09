// SPDX-License-Identifier: GPL-3.0-or-later
#include "prach/prach_baseband.h"
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/numerics/interpolator.h>

#include <algorithm>

namespace gr::ura::prach {

namespace {
// In subcarriers. The filter falls just beyond the guard band, since strong traffic may lie there.
constexpr int passband = sequence_length / 2 + max_carrier_offset;
constexpr int stopband = passband + 18;
// DC is removed from this share of a block's other power. A preamble's own subcarrier has 1/839.
constexpr double least_dc_share = 0.015;
// A subcarrier with this share of the band's energy holds a tone: 25 times its due.
constexpr double least_tone_share = 0.03;
// Larger parts would overflow in the transform.
constexpr float largest_part = 1e30F;

//! The largest factor that the decimator allows, but one that divides half a body if it is not far
//! less, since the samples then need no interpolation.
int decimation_of(const band& band)
{
    const int length = band.nearest_body_length();
    const int most = std::max(1, int(length * simd::decimator::passband / stopband));
    for (int factor = most; 2 * factor > most; factor--) {
        if (length / 2 % factor == 0) {
            return factor;
        }
    }
    return most;
}

bool has_tone(std::span<const sample> spectrum)
{
    const simd::sample_totals totals = simd::totals_of(spectrum);
    return totals.highest_power > least_tone_share * totals.energy;
}

void remove_dc(std::span<sample> samples)
{
    const auto [sum, energy, highest] = simd::totals_of(samples);
    const double along = samples.empty() ? 0 : std::norm(sum) / double(samples.size());
    if (along > least_dc_share * (energy - along)) {
        const sample mean(sum / double(samples.size()));
        std::ranges::for_each(samples, [=](sample& each) { each -= mean; });
    }
}

} // namespace

// Blocks of one body overlap by half, and the middle half of each is kept.
baseband::baseband(const band& band, int antennas)
    : d_factor(decimation_of(band)),
      d_turns(-band.frequency_offset / band.sample_rate * d_factor),
      d_forward(prach::band{ band.sample_rate / d_factor }.nearest_body_length(),
                simd::fourier::forward),
      d_inverse(body, simd::fourier::inverse),
      d_tones(body),
      d_block_start(-int64_t(d_forward.size() / 2))
{
    require_range("antennas", antennas, 1, max_antennas);
    d_inputs.assign(antennas, std::vector<sample>(d_forward.size() / 2));
    d_converted.assign(antennas, std::vector<sample>(history - body / 4));
    d_outputs.resize(antennas);
    d_step = band.sample_rate / d_factor / subcarrier_spacing / double(d_forward.size());
    if (d_factor > 1) {
        d_decimators.assign(antennas,
                            { size_t(d_factor), band.frequency_offset / band.sample_rate });
    }
    d_mixer.assign(d_forward.size(), 1 / float(d_forward.size()));
    simd::rotate(d_mixer, 1, d_turns, d_mixer.data());
    const int last = std::min(stopband, int(d_forward.size() / 2 - 1));
    for (int bin = -last; bin <= last; bin++) {
        const float beyond = float(std::max(0, std::abs(bin) - passband)) / (stopband - passband);
        d_response.push_back((1 + std::cos(float(two_pi / 2) * beyond)) / 2);
    }
}

void baseband::take(size_t antenna, std::span<const sample> samples)
{
    std::vector<sample>& input = d_inputs[antenna];
    const size_t before = input.size();
    if (d_decimators.empty()) {
        input.insert(input.end(), samples.begin(), samples.end());
    } else {
        d_decimators[antenna].push(samples, input);
    }
    zero_parts_from(largest_part, std::span(input).subspan(before));
}

size_t baseband::push(std::span<const std::span<const sample>> samples, size_t from)
{
    d_padded_from.reset();
    const size_t count =
        std::min(samples[0].size() - from, (d_forward.size() - d_inputs[0].size()) * d_factor);
    for (size_t antenna = 0; antenna < d_inputs.size(); antenna++) {
        take(antenna, samples[antenna].subspan(from, count));
    }
    if (d_inputs[0].size() == d_forward.size()) {
        convert_block(d_forward.size());
    }
    return count;
}

void baseband::pad()
{
    const size_t end = d_padded_from ? size_t(std::max<int64_t>(0, *d_padded_from - d_block_start))
                                     : d_inputs[0].size();
    d_padded_from = d_padded_from.value_or(d_block_start + int64_t(end));
    for (std::vector<sample>& input : d_inputs) {
        input.resize(d_forward.size());
    }
    convert_block(end);
}

void baseband::convert_block(size_t end)
{
    const long length = std::ssize(d_inputs[0]);
    const size_t begin = std::min<size_t>(end, std::max<int64_t>(0, -d_block_start));
    const auto phase = double(std::fmod(static_cast<long double>(d_turns) * d_block_start, 1.0L));
    const sample first_turn = phasor(phase);
    for (size_t antenna = 0; antenna < d_inputs.size(); antenna++) {
        const auto block = d_forward.input();
        simd::copy(d_inputs[antenna], block.data());
        remove_dc(block.first(end).subspan(begin));
        simd::multiply(block, d_mixer.data(), block.data());
        const auto spectrum = d_forward.run();
        const long last = std::ssize(d_response) / 2;
        const auto filter = [&](float response, sample bin) {
            return response * (first_turn * bin);
        };
        std::transform(d_response.begin(), d_response.begin() + last, spectrum.end() - last,
                       d_inverse.input().end() - last, filter);
        std::transform(d_response.begin() + last, d_response.end(), spectrum.begin(),
                       d_inverse.input().begin(), filter);
        const auto converted = d_inverse.run();
        if (has_tone(d_inverse.input())) {
            // The block's ends hold the filter's wrap, and the stream's are no part of a tone.
            const long first = std::max<long>(body / 8, long(begin * body) / length);
            const long last = std::min<long>(7 * body / 8, long(end * body) / length);
            cancel_tones(converted.subspan(first, std::max(0L, last - first)));
        }
        const auto kept = converted.subspan(body / 4, body / 2);
        d_converted[antenna].insert(d_converted[antenna].end(), kept.begin(), kept.end());
        d_inputs[antenna].erase(d_inputs[antenna].begin(), d_inputs[antenna].begin() + length / 2);
    }
    d_block_start += length / 2;
    resample();
}

void baseband::cancel_tones(std::span<sample> samples)
{
    if (samples.size() >= body / 8) {
        const auto scale = float(condition(samples, samples.size(), std::nullopt, samples));
        d_tones.cancel(samples);
        std::ranges::for_each(samples, [=](sample& each) { each *= scale; });
    }
}

void baseband::resample()
{
    const auto position = double(static_cast<long double>(end()) * d_step -
                                 static_cast<long double>(d_converted_first));
    const auto count =
        size_t((double(d_converted[0].size()) - simd::interpolator_reach - 2 - position) / d_step);
    const auto spent = long(position + double(count) * d_step) - simd::interpolator_reach;
    for (size_t antenna = 0; antenna < d_outputs.size(); antenna++) {
        std::vector<sample>& from = d_converted[antenna];
        d_outputs[antenna].resize(d_outputs[antenna].size() + count);
        const auto to = std::span(d_outputs[antenna]).last(count);
        if (d_step == 1) {
            simd::copy({ &from[size_t(position)], count }, to.data());
        } else {
            simd::interpolate(from, position, d_step, to);
        }
        from.erase(from.begin(), from.begin() + spent);
    }
    d_converted_first += spent;
}

void baseband::discard_before(int64_t position)
{
    const int64_t spent = std::min(position, end()) - d_first;
    if (spent > history) {
        for (std::vector<sample>& output : d_outputs) {
            output.erase(output.begin(), output.begin() + spent);
        }
        d_first += spent;
    }
}

} // namespace gr::ura::prach
