// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/generalized_hadamard.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/generalized_hadamard.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

//! A DFT across each group of `radix` values that lie `stride` apart. `roots` are its twiddles.
void prime_pass(float* z, size_t n, size_t radix, size_t stride, const sample* roots)
{
    with_lanes(stride, [=](auto d) HWY_ATTR {
        for (float* group = z; group < z + n; group += radix * stride) {
            for (float* column = group; column < group + stride; column += hn::Lanes(d)) {

                const auto first = load(d, column, n);
                complex_vector<decltype(d)> x[largest_radix];
                for (size_t t = 1; t < radix; t++) {
                    x[t] = load(d, column + t * stride, n);
                }
                for (size_t k = 0; k < radix; k++) {
                    auto sum = first;
                    for (size_t t = 1, twiddle = k; t < radix;
                         t++, twiddle += twiddle + k < radix ? k : k - radix) {
                        sum = plus(sum, times(broadcast(d, roots[twiddle]), x[t]));
                    }
                    store(sum, d, column + k * stride, n);
                }
            }
        }
    });
}

void conjugate_sums(const float* a,
                    const float* b,
                    size_t imaginary,
                    size_t rows,
                    size_t inner,
                    size_t batch,
                    float* out)
{
    with_lanes(batch, [=](auto d) HWY_ATTR {
        for (size_t row = 0; row < rows; row++) {
            for (size_t lane = 0; lane < batch; lane += hn::Lanes(d)) {
                auto sum = broadcast(d, 0);
                for (size_t i = row * inner; i < (row + 1) * inner; i++) {
                    sum = plus(sum, conjugate_times(load(d, a + i * batch + lane, imaginary),
                                                    load(d, b + i * batch + lane, imaginary)));
                }
                store(sum, d, out + row * batch + lane, rows * batch);
            }
        }
    });
}

float powers_of(const float* z, size_t n, bool add, float* powers)
{
    return with_lanes(n, [=](auto d) HWY_ATTR {
        auto peak = hn::Zero(d);
        for (size_t i = 0; i < n; i += hn::Lanes(d)) {
            const auto v = load(d, z + i, n);
            const auto power = hn::MulAdd(
                v.re, v.re, hn::MulAdd(v.im, v.im, add ? hn::LoadU(d, powers + i) : hn::Zero(d)));
            hn::StoreU(power, d, powers + i);
            peak = hn::Max(peak, power);
        }
        return hn::GetLane(hn::MaxOfLanes(d, peak));
    });
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(prime_pass);
HWY_EXPORT(conjugate_sums);
HWY_EXPORT(powers_of);

void generalized_hadamard(float* z, std::span<const int> radices, size_t batch)
{
    static const auto roots = [] {
        std::array<std::array<sample, largest_radix>, largest_radix + 1> all{};
        for (int radix = 2; radix <= largest_radix; radix++) {
            for (int k = 0; k < radix; k++) {
                all.at(radix).at(k) = phasor(-double(k) / radix);
            }
        }
        return all;
    }();
    size_t n = batch;
    for (const int radix : radices) {
        n *= radix;
    }
    // Leading binary digits go together, several to a pass.
    size_t stride = n;
    for (; !radices.empty() && radices[0] == 2; radices = radices.subspan(1)) {
        stride /= 2;
    }
    if (stride < n) {
        walsh_hadamard(z, n / stride, stride);
        walsh_hadamard(z + n, n / stride, stride);
    }
    for (const int radix : radices) {
        stride /= radix;
        HWY_DYNAMIC_DISPATCH(prime_pass)(z, n, radix, stride, roots.at(radix).data());
    }
}

void conjugate_sums(const float* a,
                    const float* b,
                    size_t imaginary,
                    size_t rows,
                    size_t inner,
                    size_t batch,
                    float* out)
{
    HWY_DYNAMIC_DISPATCH(conjugate_sums)(a, b, imaginary, rows, inner, batch, out);
}

float powers_of(const float* z, size_t n, bool add, float* powers)
{
    return HWY_DYNAMIC_DISPATCH(powers_of)(z, n, add, powers);
}

} // namespace gr::ura::simd
#endif
