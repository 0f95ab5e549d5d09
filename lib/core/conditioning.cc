// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::ura {

namespace {

constexpr float largest_value = 1e6F;
// Smaller values would give subnormal products, which some processors handle very slowly.
constexpr float smallest_value = 1e-12F;

//! The largest finite part. Compared as integers, which lets the loop vectorise.
float finite_peak(std::span<const sample> block)
{
    constexpr int32_t infinity = 0x7f800000;
    const auto* bytes = reinterpret_cast<const char*>(block.data());
    int32_t peak = 0;
    for (size_t i = 0; i < 2 * block.size(); i++) {
        int32_t magnitude = 0;
        std::memcpy(&magnitude, bytes + i * sizeof(float), sizeof(float));
        magnitude &= 0x7fffffff;
        peak = std::max(peak, magnitude & -int32_t(magnitude < infinity));
    }
    float value = 0;
    std::memcpy(&value, &peak, sizeof(float));
    return value;
}

double typical_amplitude(std::span<const sample> input, size_t block_length)
{
    std::vector<float> peaks;
    for (size_t start = 0; start < input.size(); start += block_length) {
        const float peak =
            finite_peak(input.subspan(start, std::min(block_length, input.size() - start)));
        if (peak > 0) {
            peaks.push_back(peak);
        }
    }
    if (peaks.empty()) {
        return 1;
    }
    // Without noise most blocks hold only rounding errors. The loudest is left out, as it may be
    // a glitch, while a user fills at least two.
    const float median = quantile(peaks, 0.5);
    const float loud = quantile(peaks, std::max(0.5, 1 - 1.5 / double(peaks.size())));
    // The bounds keep the reciprocal a normal float.
    return std::ldexp(1.0, std::clamp(std::ilogb(std::max(median, loud * 1e-4F)), -126, 126));
}

} // namespace

double condition(std::span<const sample> input,
                 size_t block_length,
                 std::optional<double> gain,
                 std::span<sample> output)
{
    const double scale = gain ? *gain : typical_amplitude(input, block_length);
    const auto factor = float(1 / scale);
    const auto* from = reinterpret_cast<const float*>(input.data());
    auto* to = reinterpret_cast<float*>(output.data());
    for (size_t i = 0; i < 2 * input.size(); i++) {
        const float value = from[i] * factor;
        const float size = std::abs(value);
        to[i] = size < largest_value && size > smallest_value ? value : 0;
    }
    return scale;
}

} // namespace gr::ura
