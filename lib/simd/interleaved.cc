// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/interleaved.h>

#include <volk/volk.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/interleaved.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

//! Calls `kernel` with a tag and an index: for whole vectors, and then for each sample that is
//! left.
template <class Kernel>
HWY_INLINE void for_vectors(size_t count, const Kernel& kernel)
{
    const hn::CappedTag<float, 16> d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        kernel(d, i);
    }
    for (; i < count; i++) {
        kernel(hn::CappedTag<float, 1>(), i);
    }
}

template <class D>
HWY_INLINE hn::Vec<D> load_powers(D d, const sample* samples)
{
    complex_vector<D> v;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(samples), v.re, v.im);
    return hn::MulAdd(v.re, v.re, hn::Mul(v.im, v.im));
}

void add_powers(std::span<const sample> samples, float weight, float* powers)
{
    for_vectors(samples.size(), [=](auto d, size_t i) HWY_ATTR {
        const auto before = hn::LoadU(d, powers + i);
        hn::StoreU(hn::MulAdd(load_powers(d, &samples[i]), hn::Set(d, weight), before), d,
                   powers + i);
    });
}

void keep_highest_powers(std::span<const sample> samples, float* powers)
{
    for_vectors(samples.size(), [=](auto d, size_t i) HWY_ATTR {
        hn::StoreU(hn::Max(load_powers(d, &samples[i]), hn::LoadU(d, powers + i)), d, powers + i);
    });
}

size_t highest_of(std::span<const float> powers)
{
    const hn::CappedTag<float, 16> d;
    const size_t whole = powers.size() - powers.size() % hn::Lanes(d);
    auto lanes = hn::Set(d, powers[0]);
    for (size_t i = 0; i < whole; i += hn::Lanes(d)) {
        lanes = hn::Max(lanes, hn::LoadU(d, &powers[i]));
    }
    lanes = hn::MaxOfLanes(d, lanes);
    size_t first = 0;
    while (first < whole && hn::AllFalse(d, hn::Eq(lanes, hn::LoadU(d, &powers[first])))) {
        first += hn::Lanes(d);
    }
    size_t best = 0;
    // It is in that vector, or after the last whole one.
    for (const size_t start : { first, whole }) {
        for (size_t i = start; i < std::min(start + hn::Lanes(d), powers.size()); i++) {
            best = powers[i] > powers[best] ? i : best;
        }
    }
    return best;
}

sample_totals totals_of(std::span<const sample> samples)
{
    sample_totals totals;
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_HAVE_FLOAT64
    const hn::CappedTag<double, 8> d;
    const hn::Rebind<float, decltype(d)> narrow;
    const size_t count = hn::Lanes(d);
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    auto sum = hn::Zero(d);
    auto energy = sum;
    auto highest = sum;
    for (; i + count <= samples.size(); i += count) {
        const auto a = hn::PromoteTo(d, hn::LoadU(narrow, parts + 2 * i));
        const auto b = hn::PromoteTo(d, hn::LoadU(narrow, parts + 2 * i + count));
        const auto re = hn::InterleaveLower(d, a, b);
        const auto im = hn::InterleaveUpper(d, a, b);
        const auto power = hn::MulAdd(re, re, hn::Mul(im, im));
        sum = hn::Add(sum, hn::Add(a, b));
        energy = hn::Add(energy, power);
        highest = hn::Max(highest, power);
    }
    const auto total = [d](auto v) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(d, v)); };
    totals = { { total(hn::OddEven(hn::Zero(d), sum)), total(hn::OddEven(sum, hn::Zero(d))) },
               total(energy),
               hn::GetLane(hn::MaxOfLanes(d, highest)) };
#endif
    for (const std::complex<double> each : samples.subspan(i)) {
        const double power = each.real() * each.real() + each.imag() * each.imag();
        totals = { totals.sum + each, totals.energy + power,
                   std::max(totals.highest_power, power) };
    }
    return totals;
}

//! out = in * (first * steps)
HWY_INLINE void
rotate_block(std::span<const sample> in, sample first, const sample* steps, sample* out)
{
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::CappedTag<float, 16> d;
    // Each sample of `a` times one whose real and imaginary parts fill both lanes of its pair.
    const auto product = [d](auto a, auto re, auto im) HWY_ATTR {
        const auto crossed = hn::Mul(hn::Reverse2(d, a), im);
        return hn::MulAdd(a, re, hn::OddEven(crossed, hn::Neg(crossed)));
    };
    for (; i + hn::Lanes(d) / 2 <= in.size(); i += hn::Lanes(d) / 2) {
        const auto rotation = product(hn::LoadU(d, reinterpret_cast<const float*>(steps + i)),
                                      hn::Set(d, first.real()), hn::Set(d, first.imag()));
        const auto values = hn::LoadU(d, reinterpret_cast<const float*>(&in[i]));
        hn::StoreU(product(values, hn::DupEven(rotation), hn::DupOdd(rotation)), d,
                   reinterpret_cast<float*>(out + i));
    }
#endif
    for (; i < in.size(); i++) {
        out[i] = in[i] * (first * steps[i]);
    }
}

void rotate(std::span<const sample> in, sample first, double frequency, sample* out)
{
    // Each block starts from an exact phase, so that rounding does not build up.
    constexpr size_t block = 32;
    sample steps[block];
    const std::complex<double> step = std::polar(1.0, two_pi * frequency);
    std::complex<double> stride = 1;
    for (sample& each : steps) {
        each = sample(stride);
        stride *= step;
    }
    std::complex<double> phase = first;
    for (size_t start = 0; start < in.size(); start += block, phase *= stride) {
        rotate_block(in.subspan(start, std::min(block, in.size() - start)), sample(phase), steps,
                     out + start);
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(add_powers);
HWY_EXPORT(keep_highest_powers);
HWY_EXPORT(highest_of);
HWY_EXPORT(totals_of);
HWY_EXPORT(rotate);

void multiply(std::span<const sample> a, const sample* b, sample* out)
{
    // Always the unaligned kernel, so that rounding does not depend on where the samples lie.
    volk_32fc_x2_multiply_32fc_u(out, a.data(), b, a.size());
}

void rotate(std::span<const sample> in, sample first, double frequency, sample* out)
{
    HWY_DYNAMIC_DISPATCH(rotate)(in, first, frequency, out);
}

void add_powers(std::span<const sample> samples, float weight, float* powers)
{
    HWY_DYNAMIC_DISPATCH(add_powers)(samples, weight, powers);
}

void keep_highest_powers(std::span<const sample> samples, float* powers)
{
    HWY_DYNAMIC_DISPATCH(keep_highest_powers)(samples, powers);
}

size_t highest_of(std::span<const float> powers)
{
    return HWY_DYNAMIC_DISPATCH(highest_of)(powers);
}

sample_totals totals_of(std::span<const sample> samples)
{
    return HWY_DYNAMIC_DISPATCH(totals_of)(samples);
}

} // namespace gr::ura::simd
#endif
