// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/row_sums.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/row_sums.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void sum_shifted_rows(
    const float* table, size_t stride, std::span<const uint32_t> shifts, size_t count, float* out)
{
    // Four sums at once hide the latency of an addition.
    const hn::CappedTag<float, row_sum_block / 4> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t i = 0; i < count; i += 4 * lanes) {
        auto first = hn::Zero(d);
        auto second = first;
        auto third = first;
        auto fourth = first;
        for (size_t row = 0; row < shifts.size(); row++) {
            const float* from = table + row * stride + shifts[row] + i;
            first = hn::Add(first, hn::LoadU(d, from));
            second = hn::Add(second, hn::LoadU(d, from + lanes));
            third = hn::Add(third, hn::LoadU(d, from + 2 * lanes));
            fourth = hn::Add(fourth, hn::LoadU(d, from + 3 * lanes));
        }
        hn::StoreU(first, d, out + i);
        hn::StoreU(second, d, out + i + lanes);
        hn::StoreU(third, d, out + i + 2 * lanes);
        hn::StoreU(fourth, d, out + i + 3 * lanes);
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(sum_shifted_rows);

void sum_shifted_rows(
    const float* table, size_t stride, std::span<const uint32_t> shifts, size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(sum_shifted_rows)(table, stride, shifts, count, out);
}

} // namespace gr::ura::simd
#endif
