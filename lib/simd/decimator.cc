// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/kaiser.h"
#include <gnuradio/ura/simd/decimator.h>

#include <hwy/cache_control.h>

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/decimator.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

//! `Count` outputs at once, which share the loads of the taps.
template <size_t Count>
HWY_INLINE void
filter_some(const sample* in, size_t factor, const float* taps, size_t floats, sample* out)
{
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < Count; i++) {
        out[i] = 0;
        for (size_t n = 0; n < floats; n += 2) {
            out[i] += sample(taps[n], taps[floats + n]) * in[i * factor + n / 2];
        }
    }
#else
    const hn::CappedTag<float, 16> d;
    complex_vector<hn::CappedTag<float, 16>> sums[Count];
#pragma GCC unroll 4
    for (size_t i = 0; i < Count; i++) {
        sums[i] = broadcast(d, 0);
    }
    for (size_t n = 0; n < floats; n += hn::Lanes(d)) {
        const auto tap = load(d, taps + n, floats);
#pragma GCC unroll 4
        for (size_t i = 0; i < Count; i++) {
            const auto values = load_once(d, reinterpret_cast<const float*>(in + i * factor) + n);
            sums[i] = { hn::MulAdd(tap.re, values, sums[i].re),
                        hn::MulAdd(tap.im, values, sums[i].im) };
        }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < Count; i++) {
        // The second sum times i, added to the first, leaves pairs that are parts of the output.
        const auto swapped = hn::Reverse2(d, sums[i].im);
        float parts[16];
        hn::StoreU(hn::Add(sums[i].re, hn::OddEven(swapped, hn::Neg(swapped))), d, parts);
        const hn::CappedTag<float, 4> four;
        auto sum = hn::LoadU(four, parts);
        for (size_t lane = 4; lane < hn::Lanes(d); lane += 4) {
            sum = hn::Add(sum, hn::LoadU(four, parts + lane));
        }
        hn::StoreU(sum, four, parts);
        out[i] = { parts[0] + parts[2], parts[1] + parts[3] };
    }
#endif
}

void filter(
    const sample* in, size_t factor, const float* taps, size_t floats, std::span<sample> out)
{
    constexpr size_t samples_a_line = 8;
    constexpr size_t samples_a_page = 512;
    const size_t last = out.size() * factor;
    size_t done = 0;
    for (; done + 4 <= out.size(); done += 4) {
        // A stream's samples are seldom in a cache, and the processor's own prefetch stops at each
        // page.
        for (size_t at = 0; at < 4 * factor; at += samples_a_line) {
            hwy::Prefetch(in + std::min(done * factor + at + samples_a_page, last));
        }
        filter_some<4>(in + done * factor, factor, taps, floats, &out[done]);
    }
    for (; done < out.size(); done++) {
        filter_some<1>(in + done * factor, factor, taps, floats, &out[done]);
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(filter);

namespace {
// By Kaiser's formulas, 85 dB over a transition of 0.56 of the output's rate takes 9.6 taps for
// each unit of the factor, and this shape of window.
constexpr size_t taps_per_factor = 10;
constexpr double kaiser_beta = 8.4;
// The filter is padded with zeros to whole vectors, and the widest holds this many complex values.
constexpr size_t taps_per_vector = 8;
} // namespace

decimator::decimator(size_t factor, double middle)
    : d_factor(factor),
      d_taps((taps_per_factor * factor + taps_per_vector - 1) / taps_per_vector * taps_per_vector),
      d_doubled(4 * d_taps),
      d_waiting(d_taps / 2)
{
    const double reach = double(lookahead()) / double(factor);
    for (size_t n = 0; n < d_taps; n++) {
        const double time = double(n) - double(lookahead());
        const double low_pass = kaiser_sinc(time / double(factor), reach, kaiser_beta);
        const sample tap = float(low_pass / double(factor)) * phasor(-middle * time);
        d_doubled[2 * n] = d_doubled[2 * n + 1] = tap.real();
        d_doubled[2 * (d_taps + n)] = d_doubled[2 * (d_taps + n) + 1] = tap.imag();
    }
}

size_t decimator::run(std::span<const sample> in, std::vector<sample>& out) const
{
    const size_t count = in.size() < d_taps ? 0 : (in.size() - d_taps) / d_factor + 1;
    out.resize(out.size() + count);
    HWY_DYNAMIC_DISPATCH(filter)(in.data(), d_factor, d_doubled.data(), 2 * d_taps,
                                 std::span(out).last(count));
    return count * d_factor;
}

void decimator::push(std::span<const sample> in, std::vector<sample>& out)
{
    // Only the outputs that also need earlier samples are made from a copy.
    const auto head = in.first(std::min(in.size(), d_taps));
    d_waiting.insert(d_waiting.end(), head.begin(), head.end());
    d_waiting.erase(d_waiting.begin(), d_waiting.begin() + long(run(d_waiting, out)));
    if (head.size() < in.size()) {
        in = in.subspan(head.size() - d_waiting.size());
        d_waiting.assign(in.begin() + long(run(in, out)), in.end());
    }
}

} // namespace gr::ura::simd
#endif
