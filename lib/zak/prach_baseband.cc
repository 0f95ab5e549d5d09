// SPDX-License-Identifier: GPL-3.0-or-later
#include "zak/prach_baseband.h"
#include <gnuradio/ura/core/require.h>

#include <algorithm>

namespace gr::ura::prach {

namespace {
// In subcarriers. The filter falls within the guard band, since strong traffic may lie just beyond.
constexpr int passband = 421;
constexpr int stopband = 445;
// Larger parts would overflow in the transform.
constexpr float largest_part = 1e30F;
} // namespace

// Blocks of one body overlap by half, and the middle half of each is kept.
baseband::baseband(const band& band, int antennas)
    : d_turns(-band.frequency_offset / band.sample_rate),
      d_forward(band.body_length(), simd::fourier::forward),
      d_inverse(body, simd::fourier::inverse),
      d_block_start(-int64_t(d_forward.size() / 2))
{
    require_range("antennas", antennas, 1, max_antennas);
    d_inputs.assign(antennas, std::vector<sample>(d_forward.size() / 2));
    d_outputs.assign(antennas, std::vector<sample>(history - body / 4));
}

size_t baseband::push(std::span<const std::span<const sample>> samples, size_t from)
{
    const size_t count = std::min(samples[0].size() - from, d_forward.size() - d_inputs[0].size());
    for (size_t antenna = 0; antenna < d_inputs.size(); antenna++) {
        std::ranges::transform(samples[antenna].subspan(from, count),
                               std::back_inserter(d_inputs[antenna]), [](sample each) {
                                   return std::abs(each.real()) < largest_part &&
                                                  std::abs(each.imag()) < largest_part
                                              ? each
                                              : 0;
                               });
    }
    if (d_inputs[0].size() == d_forward.size()) {
        convert_block();
    }
    return count;
}

void baseband::pad()
{
    for (std::vector<sample>& input : d_inputs) {
        input.resize(d_forward.size());
    }
    convert_block();
}

void baseband::convert_block()
{
    const long length = std::ssize(d_inputs[0]);
    const auto phase = double(std::fmod(static_cast<long double>(d_turns) * d_block_start, 1.0L));
    for (size_t antenna = 0; antenna < d_inputs.size(); antenna++) {
        simd::rotate(d_inputs[antenna], phasor(phase) / float(length), d_turns,
                     d_forward.input().data());
        const auto spectrum = d_forward.run();
        for (int bin = -stopband; bin <= stopband; bin++) {
            const float beyond =
                float(std::max(0, std::abs(bin) - passband)) / (stopband - passband);
            d_inverse.input()[(bin + body) % body] = spectrum[(bin + length) % length] *
                                                     (1 + std::cos(float(two_pi / 2) * beyond)) /
                                                     2.0F;
        }
        const auto kept = d_inverse.run().subspan(body / 4, body / 2);
        d_outputs[antenna].insert(d_outputs[antenna].end(), kept.begin(), kept.end());
        d_inputs[antenna].erase(d_inputs[antenna].begin(), d_inputs[antenna].begin() + length / 2);
    }
    d_block_start += length / 2;
}

void baseband::discard_before(int64_t position)
{
    const int64_t spent = std::min(position, end()) - d_first;
    if (spent > 2 * history) {
        for (std::vector<sample>& output : d_outputs) {
            output.erase(output.begin(), output.begin() + spent);
        }
        d_first += spent;
    }
}

} // namespace gr::ura::prach
