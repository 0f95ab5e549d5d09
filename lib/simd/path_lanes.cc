// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/simd/path_lanes.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/path_lanes.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using path_tag = hn::CappedTag<int16_t, path_lanes>;

//! -x, which for the lowest value is the highest.
HWY_INLINE auto negated(hn::Vec<path_tag> x) { return hn::SaturatedSub(hn::Zero(path_tag()), x); }

void check_node(const int16_t* in, size_t half, int16_t* out)
{
    const path_tag d;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto a = hn::LoadU(d, in + i);
        const auto b = hn::LoadU(d, in + half + i);
        // That is the smaller size, with the product of the signs.
        hn::StoreU(hn::Max(hn::Min(a, b), negated(hn::Max(a, b))), d, out + i);
    }
}

void variable_node(const int16_t* in, const int16_t* sums, size_t half, int16_t* out)
{
    const path_tag d;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        auto a = hn::LoadU(d, in + i);
        if (sums != nullptr) {
            const auto flip = hn::LoadU(d, sums + i);
            a = hn::SaturatedSub(hn::Xor(a, flip), flip);
        }
        hn::StoreU(hn::SaturatedAdd(a, hn::LoadU(d, in + half + i)), d, out + i);
    }
}

void add_costs(const int16_t* in, size_t rows, size_t paths, int16_t* zeros, int16_t* ones)
{
    const path_tag d;
    for (size_t path = 0; path < paths; path += hn::Lanes(d)) {
        auto zero = hn::LoadU(d, zeros + path);
        auto one = zero;
        for (size_t row = 0; row < rows; row++) {
            const auto llr = hn::LoadU(d, in + row * paths + path);
            zero = hn::SaturatedSub(zero, hn::Min(llr, hn::Zero(d)));
            one = hn::SaturatedAdd(one, hn::Max(llr, hn::Zero(d)));
        }
        hn::StoreU(zero, d, zeros + path);
        if (ones != nullptr) {
            hn::StoreU(one, d, ones + path);
        }
    }
}

int16_t level_of_count(const int16_t* values, size_t size, size_t count)
{
    const path_tag d;
    int level = 0;
    for (int bit = 1 << 14; bit > 0; bit >>= 1) {
        size_t under = 0;
        for (size_t i = 0; i < size; i += hn::Lanes(d)) {
            under += hn::CountTrue(
                d, hn::Lt(hn::LoadU(d, values + i), hn::Set(d, int16_t(level + bit))));
        }
        level += under < count ? bit : 0;
    }
    return int16_t(level);
}

void follow_parents(
    const int16_t* in, const int16_t* parents, size_t rows, size_t paths, int16_t* out)
{
#if HWY_TARGET == HWY_SCALAR
    for (size_t row = 0; row < rows; row++) {
        for (size_t path = 0; path < paths; path++) {
            out[row * paths + path] = in[row * paths + parents[path]];
        }
    }
#else
    // Bytes can be shuffled only within 128 bits, which are 8 paths. Since the parents are in
    // order, a vector draws on few such blocks.
    constexpr int block_paths = 8;
    const path_tag d;
    const hn::Repartition<uint8_t, path_tag> bytes;
    for (size_t path = 0; path < paths; path += hn::Lanes(d)) {
        const auto own = hn::LoadU(d, parents + path);
        const auto lane = hn::And(own, hn::Set(d, block_paths - 1));
        const auto order =
            hn::BitCast(bytes, hn::Add(hn::Mul(lane, hn::Set(d, 0x202)), hn::Set(d, 0x100)));
        const int first = parents[path] / block_paths;
        for (int block = first; block <= parents[path + hn::Lanes(d) - 1] / block_paths; block++) {
            const auto is_here = hn::Eq(hn::ShiftRight<3>(own), hn::Set(d, int16_t(block)));
            for (size_t row = 0; row < rows; row++) {
                const auto source =
                    hn::LoadDup128(d, in + row * paths + size_t(block) * block_paths);
                const auto taken =
                    hn::BitCast(d, hn::TableLookupBytes(hn::BitCast(bytes, source), order));
                int16_t* to = out + row * paths + path;
                hn::StoreU(block == first ? taken
                                          : hn::IfThenElse(is_here, taken, hn::LoadU(d, to)),
                           d, to);
            }
        }
    }
#endif
}

void add_bits(const int16_t* a, const int16_t* b, size_t size, int16_t* out)
{
    const path_tag d;
    for (size_t i = 0; i < size; i += hn::Lanes(d)) {
        hn::StoreU(hn::Xor(hn::LoadU(d, a + i), hn::LoadU(d, b + i)), d, out + i);
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ura::simd {

HWY_EXPORT(check_node);
HWY_EXPORT(variable_node);
HWY_EXPORT(add_costs);
HWY_EXPORT(level_of_count);
HWY_EXPORT(follow_parents);
HWY_EXPORT(add_bits);

void check_node(const int16_t* in, size_t half, int16_t* out)
{
    HWY_DYNAMIC_DISPATCH(check_node)(in, half, out);
}

void variable_node(const int16_t* in, const int16_t* sums, size_t half, int16_t* out)
{
    HWY_DYNAMIC_DISPATCH(variable_node)(in, sums, half, out);
}

void add_costs(const int16_t* in, size_t rows, size_t paths, int16_t* zeros, int16_t* ones)
{
    HWY_DYNAMIC_DISPATCH(add_costs)(in, rows, paths, zeros, ones);
}

int16_t level_of_count(const int16_t* values, size_t size, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(level_of_count)(values, size, count);
}

void follow_parents(
    const int16_t* in, const int16_t* parents, size_t rows, size_t paths, int16_t* out)
{
    HWY_DYNAMIC_DISPATCH(follow_parents)(in, parents, rows, paths, out);
}

void add_bits(const int16_t* a, const int16_t* b, size_t size, int16_t* out)
{
    HWY_DYNAMIC_DISPATCH(add_bits)(a, b, size, out);
}

} // namespace gr::ura::simd
#endif
