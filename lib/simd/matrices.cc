// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/matrices.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/matrices.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

// Four rows at once share each load, and their eight sums hide the latency of a multiply-add.
constexpr size_t rows_at_once = 4;

template <size_t Rows, class D>
HWY_INLINE void
product_rows(D d, const sample* left, size_t inner, const float* right, size_t width, float* out)
{
    for (size_t column = 0; column < width; column += hn::Lanes(d)) {
        complex_vector<D> sums[Rows];
#pragma GCC unroll 4
        for (size_t row = 0; row < Rows; row++) {
            sums[row] = broadcast(d, 0);
        }
        for (size_t k = 0; k < inner; k++) {
            const auto b = load(d, right + 2 * width * k + column, width);
#pragma GCC unroll 4
            for (size_t row = 0; row < Rows; row++) {
                const auto a = broadcast(d, left[row * inner + k]);
                sums[row] = { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sums[row].re)),
                              hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sums[row].im)) };
            }
        }
#pragma GCC unroll 4
        for (size_t row = 0; row < Rows; row++) {
            store(sums[row], d, out + 2 * width * row + column, width);
        }
    }
}

void matrix_product(
    std::span<const sample> left, size_t inner, const float* right, size_t width, float* out)
{
    with_lanes(width, [=](auto d) HWY_ATTR {
        const size_t rows = left.size() / inner;
        size_t row = 0;
        for (; row + rows_at_once <= rows; row += rows_at_once) {
            product_rows<rows_at_once>(d, &left[row * inner], inner, right, width,
                                       out + 2 * width * row);
        }
        for (; row < rows; row++) {
            product_rows<1>(d, &left[row * inner], inner, right, width, out + 2 * width * row);
        }
    });
}

template <size_t Rows, class D>
HWY_INLINE void correlate_rows(D d, const float* rows, const float* z, size_t length, sample* out)
{
    complex_vector<D> sums[Rows];
#pragma GCC unroll 4
    for (size_t row = 0; row < Rows; row++) {
        sums[row] = broadcast(d, 0);
    }
    for (size_t n = 0; n < length; n += hn::Lanes(d)) {
        const auto value = load(d, z + n, length);
#pragma GCC unroll 4
        for (size_t row = 0; row < Rows; row++) {
            const auto factor = load_once(d, rows + row * length + n);
            sums[row] = { hn::MulAdd(factor, value.re, sums[row].re),
                          hn::MulAdd(factor, value.im, sums[row].im) };
        }
    }
#pragma GCC unroll 4
    for (size_t row = 0; row < Rows; row++) {
        out[row] = sum_lanes(d, sums[row]);
    }
}

void correlate_real_rows(
    const float* rows, size_t count, const float* z, size_t length, sample* out)
{
    with_lanes(length, [=](auto d) HWY_ATTR {
        size_t row = 0;
        for (; row + rows_at_once <= count; row += rows_at_once) {
            correlate_rows<rows_at_once>(d, rows + row * length, z, length, out + row);
        }
        if (count - row == 3) {
            correlate_rows<3>(d, rows + row * length, z, length, out + row);
        } else if (count - row == 2) {
            correlate_rows<2>(d, rows + row * length, z, length, out + row);
        } else if (count - row == 1) {
            correlate_rows<1>(d, rows + row * length, z, length, out + row);
        }
    });
}

void combine_real_rows(const float* rows,
                       std::span<const sample> weights,
                       size_t length,
                       float* out)
{
    with_lanes(length, [=](auto d) HWY_ATTR {
        bool is_first = true;
        for (size_t next = 0; is_first || next < weights.size(); is_first = false) {
            // The next four rows that have a weight. Any place that is left keeps a weight of 0.
            const float* chosen[rows_at_once] = { rows, rows, rows, rows };
            complex_vector<decltype(d)> factors[rows_at_once];
            for (size_t i = 0; i < rows_at_once; i++) {
                factors[i] = broadcast(d, 0);
            }
            for (size_t i = 0;
                 next < weights.size() && (i < rows_at_once || weights[next] == sample()); next++) {
                if (weights[next] != sample()) {
                    chosen[i] = rows + next * length;
                    factors[i++] = broadcast(d, weights[next]);
                }
            }
            for (size_t n = 0; n < length; n += hn::Lanes(d)) {
                auto sum = is_first ? broadcast(d, 0) : load(d, out + n, length);
#pragma GCC unroll 4
                for (size_t i = 0; i < rows_at_once; i++) {
                    const auto value = hn::LoadU(d, chosen[i] + n);
                    sum = { hn::MulAdd(factors[i].re, value, sum.re),
                            hn::MulAdd(factors[i].im, value, sum.im) };
                }
                store(sum, d, out + n, length);
            }
        }
    });
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(matrix_product);
HWY_EXPORT(correlate_real_rows);
HWY_EXPORT(combine_real_rows);

void matrix_product(
    std::span<const sample> left, size_t inner, const float* right, size_t width, float* out)
{
    HWY_DYNAMIC_DISPATCH(matrix_product)(left, inner, right, width, out);
}

void correlate_real_rows(
    const float* rows, size_t count, const float* z, size_t length, sample* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_real_rows)(rows, count, z, length, out);
}

void combine_real_rows(const float* rows,
                       std::span<const sample> weights,
                       size_t length,
                       float* out)
{
    HWY_DYNAMIC_DISPATCH(combine_real_rows)(rows, weights, length, out);
}

} // namespace gr::ura::simd
#endif
