// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/batch.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/batch.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

void gather_conjugate(const float* factors,
                      const float* z,
                      std::span<const uint16_t> order,
                      float* out)
{
    const hn::CappedTag<float, batch_lanes> d;
    const size_t rows = order.size();
    for (size_t row = 0; row < rows; row++) {
        const auto factor = broadcast(d, { factors[row], factors[rows + row] });
        const float* from = z + order[row] * batch_lanes;
        for (size_t lane = 0; lane < batch_lanes; lane += hn::Lanes(d)) {
            store(conjugate_times(factor, load(d, from + lane, rows * batch_lanes)), d,
                  out + row * batch_lanes + lane, rows * batch_lanes);
        }
    }
}

void add_peaks(const float* values, size_t rows, float* sums)
{
    const hn::CappedTag<float, batch_lanes> d;
    for (size_t lane = 0; lane < batch_lanes; lane += hn::Lanes(d)) {
        auto peak = hn::LoadU(d, values + lane);
        for (size_t row = 1; row < rows; row++) {
            peak = hn::Max(peak, hn::LoadU(d, values + row * batch_lanes + lane));
        }
        hn::StoreU(hn::Add(peak, hn::LoadU(d, sums + lane)), d, sums + lane);
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(gather_conjugate);
HWY_EXPORT(add_peaks);

void gather_conjugate(const float* factors,
                      const float* z,
                      std::span<const uint16_t> order,
                      float* out)
{
    HWY_DYNAMIC_DISPATCH(gather_conjugate)(factors, z, order, out);
}

void add_peaks(const float* values, size_t rows, float* sums)
{
    HWY_DYNAMIC_DISPATCH(add_peaks)(values, rows, sums);
}

} // namespace gr::ura::simd
#endif
