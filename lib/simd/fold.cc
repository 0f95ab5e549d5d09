// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/fold.h>

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/fold.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

//! The index a of u: a zero is put in at the pivot.
HWY_INLINE size_t spread(size_t u, size_t pivot) { return u + (u & ~(pivot - 1)); }

//! products[u][re, im][lane] = conj(z[a]) z[a ^ (first_shift + lane)], summed over antennas.
template <class D>
HWY_INLINE void
pair_products(D d, const fold_input& input, size_t first_shift, float* HWY_RESTRICT products)
{
    const size_t lanes = hn::Lanes(d);
    const size_t n = input.length;
    const size_t pivot = std::bit_floor(first_shift);
    for (size_t antenna = 0; antenna < input.antennas; antenna++) {
        const float* z = input.z + 2 * n * antenna;
        for (size_t u = 0; u < n / 2; u += lanes) {
            const size_t a = spread(u, pivot);
            const auto partners = load(d, z + (a ^ first_shift), n);
#pragma GCC unroll 16
            for (size_t i = 0; i < lanes; i++) {
                auto product = conjugate_times(broadcast(d, { z[a + i], z[n + a + i] }),
                                               permute(partners, xor_indices(d, i)));
                float* row = products + 2 * lanes * (u + i);
                if (antenna > 0) {
                    product = plus(product, load(d, row, lanes));
                }
                store(product, d, row, lanes);
            }
        }
    }
}

//! The last `Radix` points of the transform, and each lane's peak with its row in the low bits.
template <pair_phase Phase, size_t Radix, class D>
HWY_INLINE hn::Vec<D> finish_and_peak(D d, const float* spectra, size_t rows)
{
    const hn::RebindToUnsigned<D> du;
    const size_t lanes = hn::Lanes(d);
    const size_t step = rows / Radix;
    const auto value_bits = hn::BitCast(d, hn::Set(du, 0x7fffffffU & ~uint32_t(rows - 1)));
    const auto row_step = hn::Set(du, uint32_t(step));
    hn::Vec<D> peaks[2] = { hn::Zero(d), hn::Zero(d) };
    for (size_t first = 0; first < step; first++) {
        hn::Vec<D> re[Radix];
        hn::Vec<D> im[Radix];
#pragma GCC unroll 8
        for (size_t i = 0; i < Radix; i++) {
            re[i] = hn::LoadU(d, spectra + 2 * lanes * (first + i * step));
            im[i] = hn::LoadU(d, spectra + 2 * lanes * (first + i * step) + lanes);
        }
        butterflies<Radix>(re);
        butterflies<Radix>(im);
        auto row = hn::Set(du, uint32_t(first));
#pragma GCC unroll 8
        for (size_t i = 0; i < Radix; i++) {
            auto value = re[i];
            if constexpr (Phase == pair_phase::quarter) {
                value = hn::Max(hn::Abs(re[i]), hn::Abs(im[i]));
            } else if constexpr (Phase == pair_phase::any) {
                value = hn::MulAdd(re[i], re[i], hn::Mul(im[i], im[i]));
            }
            peaks[i % 2] = hn::Max(peaks[i % 2], hn::OrAnd(hn::BitCast(d, row), value, value_bits));
            row = hn::Add(row, row_step);
        }
    }
    return hn::Max(peaks[0], peaks[1]);
}

template <pair_phase Phase, class D>
HWY_INLINE hn::Vec<D> transform_and_peak(D d, float* products, size_t rows)
{
    const size_t width = 2 * hn::Lanes(d);
    if (rows < 4) {
        transform_axis(d, products, rows * width, rows, width);
        return finish_and_peak<Phase, 1>(d, products, rows);
    }
    transform_axis(d, products, rows * width, rows / 4, width);
    return finish_and_peak<Phase, 4>(d, products, rows);
}

void rank_folds(
    const fold_input& input, size_t first_shift, size_t count, float* scratch, fold_choice* out)
{
    with_lanes(count, [&](auto d) HWY_ATTR {
        const size_t rows = input.length / 2;
        for (size_t done = 0; done < count; done += hn::Lanes(d)) {
            pair_products(d, input, first_shift + done, scratch);
            const auto peaks = input.phase == pair_phase::quarter
                                   ? transform_and_peak<pair_phase::quarter>(d, scratch, rows)
                               : input.phase == pair_phase::sign
                                   ? transform_and_peak<pair_phase::sign>(d, scratch, rows)
                                   : transform_and_peak<pair_phase::any>(d, scratch, rows);
            float keys[shifts_per_scan];
            float strengths[shifts_per_scan];
            hn::StoreU(peaks, d, keys);
            hn::StoreU(input.phase == pair_phase::any ? hn::Sqrt(peaks) : peaks, d, strengths);
            for (size_t lane = 0; lane < hn::Lanes(d); lane++) {
                out[done + lane] = { strengths[lane], uint16_t(first_shift + done + lane),
                                     uint16_t(std::bit_cast<uint32_t>(keys[lane]) & (rows - 1)) };
            }
        }
    });
}

HWY_INLINE sample nearest_allowed(sample sum, pair_phase phase)
{
    if (phase == pair_phase::any) {
        return sum;
    }
    const bool imaginary =
        phase == pair_phase::quarter && std::abs(sum.imag()) > std::abs(sum.real());
    return imaginary ? sample(0, sum.imag()) : sample(sum.real(), 0);
}

sample fold(const fold_input& input, size_t shift, size_t row, float* out)
{
    const size_t pivot = std::bit_floor(shift);
    return with_lanes(pivot, [&](auto d) HWY_ATTR {
        const size_t lanes = hn::Lanes(d);
        const size_t n = input.length;
        const auto order = xor_indices(d, shift);
        const size_t coarse_shift = shift & ~(lanes - 1);

        // The partners, in the order of u and with the row's signs removed, wait in `out`.
        auto sum = broadcast(d, 0);
        for (size_t antenna = 0; antenna < input.antennas; antenna++) {
            const float* z = input.z + 2 * n * antenna;
            for (size_t u = 0; u < n / 2; u += lanes) {
                const size_t a = spread(u, pivot);
                const auto partner = flip(permute(load(d, z + (a ^ coarse_shift), n), order),
                                          walsh_signs(d, row, u));
                sum = plus(sum, conjugate_times(load(d, z + a, n), partner));
                store(partner, d, out + n * antenna + u, n / 2);
            }
        }
        const sample phase = nearest_allowed(sum_lanes(d, sum), input.phase);
        const float size = std::sqrt(std::norm(phase));
        const auto unit_phase = broadcast(d, size > 0 ? phase / size : 1);
        for (size_t antenna = 0; antenna < input.antennas; antenna++) {
            for (size_t u = 0; u < n / 2; u += lanes) {
                float* folded = out + n * antenna + u;
                store(plus(load(d, input.z + 2 * n * antenna + spread(u, pivot), n),
                           conjugate_times(unit_phase, load(d, folded, n / 2))),
                      d, folded, n / 2);
            }
        }
        return phase;
    });
}

void unfold(const uint16_t* rows, const sample* steps, int bits, float* word)
{
    const size_t n = size_t(1) << bits;
    word[0] = 1;
    word[n] = 0;
    for (int bit = 0; bit < bits; bit++) {
        const size_t half = size_t(1) << bit;
        with_lanes(half, [=](auto d) HWY_ATTR {
            const auto step = broadcast(d, steps[bit]);
            for (size_t a = 0; a < half; a += hn::Lanes(d)) {
                store(flip(times(step, load(d, word + a, n)), walsh_signs(d, rows[bit], a)), d,
                      word + half + a, n);
            }
        });
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(rank_folds);
HWY_EXPORT(fold);
HWY_EXPORT(unfold);

void rank_folds(
    const fold_input& input, size_t first_shift, size_t count, float* scratch, fold_choice* out)
{
    HWY_DYNAMIC_DISPATCH(rank_folds)(input, first_shift, count, scratch, out);
}

sample fold(const fold_input& input, size_t shift, size_t row, float* out)
{
    return HWY_DYNAMIC_DISPATCH(fold)(input, shift, row, out);
}

void unfold(const uint16_t* rows, const sample* steps, int bits, float* word)
{
    HWY_DYNAMIC_DISPATCH(unfold)(rows, steps, bits, word);
}

} // namespace gr::ura::simd
#endif
