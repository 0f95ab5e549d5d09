// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/split.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/split.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

template <class D>
HWY_INLINE complex_vector<D> load(D d, split_view z, size_t index)
{
    return { load_once(d, z.real + index), load_once(d, z.imaginary + index) };
}

void split(const sample* interleaved, size_t n, float* out)
{
    with_lanes(n, [&](auto d) HWY_ATTR {
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            complex_vector<decltype(d)> v;
            hn::LoadInterleaved2(d, reinterpret_cast<const float*>(interleaved + i), v.re, v.im);
            store(v, d, out + i, n);
        }
    });
}

float energy(const float* z, size_t n)
{
    return with_lanes(n, [&](auto d) HWY_ATTR {
        auto sum = broadcast(d, 0);
        auto other = sum;
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            const auto v = load(d, z + i, n);
            // The two sums take turns, which hides the latency of a multiply-add.
            const auto older = other;
            other = { hn::MulAdd(v.re, v.re, sum.re), hn::MulAdd(v.im, v.im, sum.im) };
            sum = older;
        }
        sum = plus(sum, other);
        return hn::GetLane(hn::SumOfLanes(d, hn::Add(sum.re, sum.im)));
    });
}

void correlate(const float* word, const float* z, size_t n, float& real, float& imaginary)
{
    with_lanes(n, [&](auto d) HWY_ATTR {
        // Four separate sums hide the latency of a multiply-add.
        auto by_real = broadcast(d, 0);
        auto by_imaginary = by_real;
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            const auto a = load(d, word + i, n);
            const auto b = load(d, z + i, n);
            by_real = { hn::MulAdd(a.re, b.re, by_real.re), hn::MulAdd(a.re, b.im, by_real.im) };
            by_imaginary = { hn::MulAdd(a.im, b.im, by_imaginary.re),
                             hn::NegMulAdd(a.im, b.re, by_imaginary.im) };
        }
        const sample sum = sum_lanes(d, plus(by_real, by_imaginary));
        real = sum.real();
        imaginary = sum.imag();
    });
}

void add_scaled(float real, float imaginary, const float* word, float* z, size_t n)
{
    with_lanes(n, [=](auto d) HWY_ATTR {
        const auto factor = broadcast(d, { real, imaginary });
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            store(plus(load(d, z + i, n), times(factor, load(d, word + i, n))), d, z + i, n);
        }
    });
}

void multiply(split_view a, const float* b, float* out, size_t n)
{
    with_lanes(n, [=](auto d) HWY_ATTR {
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            store(times(load(d, a, i), load(d, b + i, n)), d, out + i, n);
        }
    });
}

void multiply_conjugate(split_view a, const float* b, float* out, size_t n)
{
    with_lanes(n, [=](auto d) HWY_ATTR {
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            store(conjugate_times(load(d, a, i), load(d, b + i, n)), d, out + i, n);
        }
    });
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(split);
HWY_EXPORT(energy);
HWY_EXPORT(correlate);
HWY_EXPORT(add_scaled);
HWY_EXPORT(multiply);
HWY_EXPORT(multiply_conjugate);

void split(const sample* interleaved, size_t n, float* out)
{
    HWY_DYNAMIC_DISPATCH(split)(interleaved, n, out);
}

void interleave(const float* in, size_t n, sample* interleaved)
{
    for (size_t i = 0; i < n; i++) {
        interleaved[i] = { in[i], in[n + i] };
    }
}

float energy(const float* z, size_t n) { return HWY_DYNAMIC_DISPATCH(energy)(z, n); }

void correlate(const float* word, const float* z, size_t n, float& real, float& imaginary)
{
    HWY_DYNAMIC_DISPATCH(correlate)(word, z, n, real, imaginary);
}

void add_scaled(float real, float imaginary, const float* word, float* z, size_t n)
{
    HWY_DYNAMIC_DISPATCH(add_scaled)(real, imaginary, word, z, n);
}

void multiply(const float* a, const float* b, float* out, size_t n)
{
    HWY_DYNAMIC_DISPATCH(multiply)({ a, a + n }, b, out, n);
}

void multiply(split_view a, const float* b, float* out, size_t n)
{
    HWY_DYNAMIC_DISPATCH(multiply)(a, b, out, n);
}

void multiply_conjugate(const float* a, const float* b, float* out, size_t n)
{
    HWY_DYNAMIC_DISPATCH(multiply_conjugate)({ a, a + n }, b, out, n);
}

void multiply_conjugate(split_view a, const float* b, float* out, size_t n)
{
    HWY_DYNAMIC_DISPATCH(multiply_conjugate)(a, b, out, n);
}

} // namespace gr::ura::simd
#endif
