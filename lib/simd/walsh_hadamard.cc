// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/walsh_hadamard.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/walsh_hadamard.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

void walsh_hadamard(float* data, size_t length, size_t batch)
{
    if (batch > 1) {
        with_lanes(batch, [=](auto d)
                              HWY_ATTR { transform_axis(d, data, length * batch, length, batch); });
        return;
    }
    with_lanes(length, [=](auto d) HWY_ATTR {
        const size_t lanes = hn::Lanes(d);
        for (size_t i = 0; i < length; i += lanes) {
            auto v = hn::LoadU(d, data + i);
#pragma GCC unroll 4
            for (size_t bit = 1; bit < lanes; bit *= 2) {
                v = hn::Add(hn::TableLookupLanes(v, xor_indices(d, bit)),
                            hn::Xor(v, walsh_signs(d, bit, 0)));
            }
            hn::StoreU(v, d, data + i);
        }
        transform_axis(d, data, length, length / lanes, lanes);
    });
}

void multiply_by_walsh(const float* z, size_t length, size_t row, float* out)
{
    with_lanes(length, [=](auto d) HWY_ATTR {
        for (size_t i = 0; i < length; i += hn::Lanes(d)) {
            store(flip(load(d, z + i, length), walsh_signs(d, row, i)), d, out + i, length);
        }
    });
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(walsh_hadamard);
HWY_EXPORT(multiply_by_walsh);

void multiply_by_walsh(const float* z, size_t length, size_t row, float* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_by_walsh)(z, length, row, out);
}

void walsh_hadamard(float* data, size_t length, size_t batch)
{
    HWY_DYNAMIC_DISPATCH(walsh_hadamard)(data, length, batch);
}

} // namespace gr::ura::simd
#endif
