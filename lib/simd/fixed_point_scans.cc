// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/fixed_point_scans.h>
#include <gnuradio/ura/simd/split.h>

#include <bit>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/fixed_point_scans.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

using scan_tag = hn::CappedTag<int16_t, scan_lanes>;
using scan_vector = hn::Vec<scan_tag>;

void round_scaled(const float* values, size_t count, float scale, int16_t* out)
{
    with_lanes(count, [=](auto d) HWY_ATTR {
        const hn::Rebind<int16_t, decltype(d)> narrow;
        // Demoting saturates, but at a lowest value that has no opposite.
        const auto lowest = hn::Set(d, -INT16_MAX);
        for (size_t i = 0; i < count; i += hn::Lanes(d)) {
            const auto value = hn::Mul(hn::LoadU(d, values + i), hn::Set(d, scale));
            const auto bounded = hn::Max(value, lowest);
            hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(bounded)), narrow, out + i);
        }
    });
}

//! The sample divided by i^turns, where each lane has its own `turns` from 0 to 3.
HWY_INLINE void
derotate(const turned_sample& z, scan_vector turns, scan_vector& re, scan_vector& im)
{
    const scan_tag d;
#if HWY_TARGET == HWY_SCALAR
    re = hn::Set(d, z.parts[hn::GetLane(turns)]);
    im = hn::Set(d, z.parts[hn::GetLane(turns) + 1]);
#else
    const auto parts = hn::LoadDup128(d, z.parts);
    const auto first_bytes = hn::Mul(turns, hn::Set(d, 0x202));
    re = hn::TableLookupBytes(parts, hn::Add(first_bytes, hn::Set(d, 0x100)));
    im = hn::TableLookupBytes(parts, hn::Add(first_bytes, hn::Set(d, 0x302)));
#endif
}

//! In each lane, values[mask ^ lane], for a mask under 16.
HWY_INLINE scan_vector load_xor(const int16_t* values, size_t mask)
{
    const scan_tag d;
    auto loaded = hn::LoadU(d, values + (mask & ~(hn::Lanes(d) - 1)));
#if HWY_TARGET != HWY_SCALAR
    // Bytes can be shuffled only within 128 bits, so the halves of a wider vector change places
    // first.
    if (hn::Lanes(d) == 16 && (mask & 8) != 0) {
        loaded = hn::ConcatLowerUpper(d, loaded, loaded);
    }
    const auto entries = hn::And(hn::Xor(hn::Iota(d, 0), hn::Set(d, int16_t(mask))), hn::Set(d, 7));
    loaded = hn::TableLookupBytes(loaded,
                                  hn::Add(hn::Mul(entries, hn::Set(d, 0x202)), hn::Set(d, 0x100)));
#endif
    return loaded;
}

//! Stores four rows as [row][re, im][lane], after the first two stages of their transform if asked.
HWY_INLINE void store_rows(scan_vector* re, scan_vector* im, bool transform, int16_t* out)
{
    const scan_tag d;
    if (transform) {
        butterflies<4>(re);
        butterflies<4>(im);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        hn::StoreU(re[i], d, out + 2 * i * hn::Lanes(d));
        hn::StoreU(im[i], d, out + (2 * i + 1) * hn::Lanes(d));
    }
}

//! Transforms across the two highest bits of the row, and writes the peaks from the lane `first`.
template <pair_phase Phase>
HWY_INLINE void find_peaks(const int16_t* spectra, size_t rows, size_t first, scan_peaks& peaks)
{
    const scan_tag d;
    const size_t lanes = hn::Lanes(d);
    const size_t quarter = rows / 4;
    // A level carries in its two lowest bits the quarter of the rows in which it lies.
    const auto quarter_bits = hn::Set(d, 3);
    auto highest = hn::Zero(d);
    auto highest_row = hn::Zero(d);
    auto row = hn::Zero(d);
    for (size_t at = 0; at < quarter; at++, row = hn::Add(row, hn::Set(d, 1))) {
        scan_vector re[4];
        scan_vector im[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            re[i] = hn::LoadU(d, spectra + 2 * lanes * (at + i * quarter));
            im[i] = hn::LoadU(d, spectra + 2 * lanes * (at + i * quarter) + lanes);
        }
        butterflies<4>(re);
        butterflies<4>(im);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            if constexpr (Phase == pair_phase::any) {
                re[i] =
                    hn::Add(hn::MulFixedPoint15(re[i], re[i]), hn::MulFixedPoint15(im[i], im[i]));
            } else if constexpr (Phase == pair_phase::quarter) {
                re[i] = hn::Max(hn::Abs(re[i]), hn::Abs(im[i]));
            } else {
                re[i] = hn::Abs(re[i]);
            }
            re[i] = hn::Xor(hn::Or(re[i], quarter_bits), hn::Set(d, int16_t(3 - i)));
        }
        const auto level = hn::Max(hn::Max(re[0], re[1]), hn::Max(re[2], re[3]));
        highest_row = hn::IfThenElse(hn::Gt(level, highest), row, highest_row);
        highest = hn::Max(highest, level);
    }
    const auto offset = hn::Mul(hn::And(highest, quarter_bits), hn::Set(d, int16_t(quarter)));
    hn::StoreU(hn::AndNot(quarter_bits, highest), d, peaks.levels + first);
    hn::StoreU(hn::Add(highest_row, offset), d, peaks.rows + first);
}

//! The products conj(z[a]) z[a ^ shift] of each lane's shift, summed over the antennas.
template <bool OneAntenna>
HWY_INLINE void shift_products(const fold_input& input,
                               const int16_t* HWY_RESTRICT fixed,
                               size_t first_shift,
                               size_t first_lane,
                               int16_t* HWY_RESTRICT out)
{
    const scan_tag d;
    const size_t n = input.length;
    const size_t pivot = std::bit_floor(first_shift);
    const size_t antennas = OneAntenna ? 1 : input.antennas;
    for (size_t u = 0; u < n / 2; u += scan_lanes) {
        const size_t a = u + (u & ~(pivot - 1));
#pragma GCC unroll 4
        for (size_t group = 0; group < scan_lanes; group += 4) {
            scan_vector re[4];
            scan_vector im[4];
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; i++) {
                re[i] = im[i] = hn::Zero(d);
                for (size_t antenna = 0; antenna < antennas; antenna++) {
                    const int16_t* z = fixed + 2 * n * antenna;
                    const auto own_re = hn::Set(d, z[a + group + i]);
                    const auto own_im = hn::Set(d, z[n + a + group + i]);
                    const auto other_re = load_xor(z + (a ^ first_shift), (group + i) ^ first_lane);
                    const auto other_im =
                        load_xor(z + n + (a ^ first_shift), (group + i) ^ first_lane);
                    re[i] = hn::Add(re[i], hn::Add(hn::MulFixedPoint15(own_re, other_re),
                                                   hn::MulFixedPoint15(own_im, other_im)));
                    im[i] = hn::Add(im[i], hn::Sub(hn::MulFixedPoint15(own_re, other_im),
                                                   hn::MulFixedPoint15(own_im, other_re)));
                }
            }
            store_rows(re, im, true, out + 2 * hn::Lanes(d) * (u + group));
        }
    }
}

scan_peaks
scan_folds(const fold_input& input, const int16_t* fixed, size_t first_shift, int16_t* scratch)
{
    const scan_tag d;
    const size_t rows = input.length / 2;
    const size_t width = 2 * hn::Lanes(d);
    scan_peaks peaks;
    for (size_t lane = 0; lane < scan_lanes; lane += hn::Lanes(d)) {
        if (input.antennas == 1) {
            shift_products<true>(input, fixed, first_shift, lane, scratch);
        } else {
            shift_products<false>(input, fixed, first_shift, lane, scratch);
        }
        transform_axis(d, scratch, rows * width, rows / 16, 4 * width);
        switch (input.phase) {
        case pair_phase::sign:
            find_peaks<pair_phase::sign>(scratch, rows, lane, peaks);
            break;
        case pair_phase::quarter:
            find_peaks<pair_phase::quarter>(scratch, rows, lane, peaks);
            break;
        case pair_phase::any:
            find_peaks<pair_phase::any>(scratch, rows, lane, peaks);
        }
    }
    return peaks;
}

scan_peaks scan_blocks(const turned_sample* HWY_RESTRICT z,
                       std::span<const uint16_t> order,
                       const uint16_t* HWY_RESTRICT turns,
                       size_t points,
                       int16_t* HWY_RESTRICT scratch)
{
    const scan_tag d;
    const hn::RebindToUnsigned<scan_tag> bits;
    const size_t rows = order.size();
    const size_t width = 2 * hn::Lanes(d);
    // At full rank the transform includes the lowest bits, whose stages are done in registers.
    const bool starts_early = points == rows && rows >= 16;
    const size_t first_stride = starts_early ? 4 : rows / points;
    scan_peaks peaks;
    for (size_t lane = 0; lane < scan_lanes; lane += hn::Lanes(d)) {
        for (size_t row = 0; row < rows; row += 8) {
            auto packed = hn::LoadU(bits, turns + row / 8 * scan_lanes + lane);
#pragma GCC unroll 2
            for (size_t group = row; group < row + 8; group += 4) {
                scan_vector re[4];
                scan_vector im[4];
#pragma GCC unroll 4
                for (size_t i = 0; i < 4; i++, packed = hn::ShiftRight<2>(packed)) {
                    const auto quarters = hn::And(hn::BitCast(d, packed), hn::Set(d, 3));
                    derotate(z[order[group + i]], quarters, re[i], im[i]);
                }
                store_rows(re, im, starts_early, scratch + group * width);
            }
        }
        transform_axis(d, scratch, rows * width, rows / 4 / first_stride, first_stride * width);
        find_peaks<pair_phase::any>(scratch, rows, lane, peaks);
    }
    return peaks;
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(round_scaled);
HWY_EXPORT(scan_folds);
HWY_EXPORT(scan_blocks);

float to_fixed_point(const float* values, size_t count, float sum_of_squares, int16_t* out)
{
    // The small term keeps the scale finite when the input is silent.
    const float step = std::sqrt(energy(values, count / 2) + 1e-30F) / std::sqrt(sum_of_squares);
    HWY_DYNAMIC_DISPATCH(round_scaled)(values, count, 1 / step, out);
    return step;
}

scan_peaks
scan_folds(const fold_input& input, const int16_t* fixed, size_t first_shift, int16_t* scratch)
{
    return HWY_DYNAMIC_DISPATCH(scan_folds)(input, fixed, first_shift, scratch);
}

scan_peaks scan_blocks(const turned_sample* z,
                       std::span<const uint16_t> order,
                       const uint16_t* turns,
                       size_t points,
                       int16_t* scratch)
{
    return HWY_DYNAMIC_DISPATCH(scan_blocks)(z, order, turns, points, scratch);
}

} // namespace gr::ura::simd
#endif
