// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/conditioning.h>
#include <gnuradio/ura/core/statistics.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/conditioning.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

// The compiler vectorises these loops, once for each of Highway's targets.
HWY_BEFORE_NAMESPACE();
namespace gr::ura::HWY_NAMESPACE {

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

void scale_within(
    std::span<const sample> input, float factor, float least, float most, sample* output)
{
    const auto* from = reinterpret_cast<const float*>(input.data());
    auto* to = reinterpret_cast<float*>(output);
    for (size_t i = 0; i < 2 * input.size(); i++) {
        const float value = from[i] * factor;
        const float size = std::abs(value);
        to[i] = size < most && size > least ? value : 0;
    }
}

} // namespace gr::ura::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura {

HWY_EXPORT(finite_peak);
HWY_EXPORT(scale_within);

namespace {

// Sums of the squares, and of the fourth powers, of such values still fit a float.
constexpr float largest_value = 1e6F;
// Smaller values would give subnormal products, which some processors handle very slowly.
constexpr float smallest_value = 1e-12F;

double typical_amplitude(std::span<const sample> input, size_t block_length)
{
    std::vector<float> peaks;
    for (size_t start = 0; start < input.size(); start += block_length) {
        const float peak = HWY_DYNAMIC_DISPATCH(finite_peak)(
            input.subspan(start, std::min(block_length, input.size() - start)));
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
    HWY_DYNAMIC_DISPATCH(scale_within)(input, float(1 / scale), smallest_value, largest_value,
                                       output.data());
    return scale;
}

void zero_parts_from(float limit, std::span<sample> samples)
{
    HWY_DYNAMIC_DISPATCH(scale_within)(samples, 1, -1, limit, samples.data());
}

} // namespace gr::ura
#endif
