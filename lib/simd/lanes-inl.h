// SPDX-License-Identifier: GPL-3.0-or-later

// Helpers of the kernels. Highway includes this once for each target.
#if defined(URA_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef URA_LANES_INL_H
#undef URA_LANES_INL_H
#else
#define URA_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <complex>

HWY_BEFORE_NAMESPACE();
namespace gr::ura::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! Calls `kernel` with the tag of the widest vector, up to 16 lanes, that divides `n`.
template <class Kernel>
HWY_INLINE auto with_lanes(size_t n, const Kernel& kernel)
{
    if (n % 16 == 0) {
        return kernel(hn::CappedTag<float, 16>());
    }
    if (n % 8 == 0) {
        return kernel(hn::CappedTag<float, 8>());
    }
    if (n % 4 == 0) {
        return kernel(hn::CappedTag<float, 4>());
    }
    return kernel(hn::CappedTag<float, 1>());
}

//! Loads a vector that several products use. GCC would otherwise load it again for each of them.
template <class D>
HWY_INLINE hn::Vec<D> load_once(D d, const hn::TFromD<D>* from)
{
    auto loaded = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
    asm("" : "+v"(loaded.raw));
#endif
    return loaded;
}

template <class D>
struct complex_vector {
    // On ARM, GCC builds an implicit constructor for the baseline target, where no vector's can be
    // inlined.
    HWY_INLINE complex_vector() {}
    HWY_INLINE complex_vector(hn::Vec<D> real, hn::Vec<D> imaginary) : re(real), im(imaginary) {}

    hn::Vec<D> re;
    hn::Vec<D> im;
};

//! Loads from a split vector of length `n`.
template <class D>
HWY_INLINE complex_vector<D> load(D d, const float* z, size_t n)
{
    return { load_once(d, z), load_once(d, z + n) };
}

template <class D>
HWY_INLINE void store(const complex_vector<D>& v, D d, float* z, size_t n)
{
    hn::StoreU(v.re, d, z);
    hn::StoreU(v.im, d, z + n);
}

template <class D>
HWY_INLINE complex_vector<D> broadcast(D d, std::complex<float> value)
{
    return { hn::Set(d, value.real()), hn::Set(d, value.imag()) };
}

template <class D>
HWY_INLINE std::complex<float> sum_lanes(D d, const complex_vector<D>& v)
{
    return { hn::GetLane(hn::SumOfLanes(d, v.re)), hn::GetLane(hn::SumOfLanes(d, v.im)) };
}

template <class D>
HWY_INLINE complex_vector<D> plus(const complex_vector<D>& a, const complex_vector<D>& b)
{
    return { hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
}

template <class D>
HWY_INLINE complex_vector<D> times(const complex_vector<D>& a, const complex_vector<D>& b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im)) };
}

//! conj(a) * b
template <class D>
HWY_INLINE complex_vector<D> conjugate_times(const complex_vector<D>& a, const complex_vector<D>& b)
{
    return { hn::MulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::NegMulAdd(a.im, b.re, hn::Mul(a.re, b.im)) };
}

//! Indices that move lane `i ^ mask` to lane `i`. Bits of `mask` beyond the vector are ignored.
template <class D>
HWY_INLINE auto xor_indices(D d, size_t mask)
{
    const hn::RebindToSigned<D> di;
    return hn::IndicesFromVec(
        d, hn::Xor(hn::Iota(di, 0), hn::Set(di, int32_t(mask & (hn::Lanes(d) - 1)))));
}

template <class D, class Indices>
HWY_INLINE complex_vector<D> permute(const complex_vector<D>& v, const Indices& indices)
{
    return { hn::TableLookupLanes(v.re, indices), hn::TableLookupLanes(v.im, indices) };
}

//! Sign bits of (-1)^(row . i), for rows and i up to 15. Rows 16 to 31 are their opposites.
struct sign_table {
    alignas(64) float signs[32][16] = {};

    constexpr sign_table()
    {
        for (unsigned row = 0; row < 32; row++) {
            for (unsigned i = 0; i < 16; i++) {
                signs[row][i] = __builtin_parity(row & (i | 16U)) != 0 ? -0.0F : 0.0F;
            }
        }
    }
};
inline constexpr sign_table walsh_table;

//! Sign bits of (-1)^(row . i), for the lanes i from `start`, a multiple of their number.
template <class D>
HWY_INLINE hn::Vec<D> walsh_signs(D d, size_t row, size_t start)
{
    const size_t flipped = 16 * size_t(__builtin_parity(unsigned(row & start)));
    return hn::Load(d, walsh_table.signs[(row & 15) + flipped]);
}

template <class D>
HWY_INLINE complex_vector<D> flip(const complex_vector<D>& v, hn::Vec<D> signs)
{
    return { hn::Xor(v.re, signs), hn::Xor(v.im, signs) };
}

//! A Walsh-Hadamard transform across `Radix` vectors, which stay in registers.
template <size_t Radix, class V>
HWY_INLINE void butterflies(V* x)
{
    if constexpr (Radix > 1) {
        butterflies<Radix / 2>(x);
        butterflies<Radix / 2>(x + Radix / 2);
#pragma GCC unroll 16
        for (size_t i = 0; i < Radix / 2; i++) {
            const V sum = hn::Add(x[i], x[i + Radix / 2]);
            x[i + Radix / 2] = hn::Sub(x[i], x[i + Radix / 2]);
            x[i] = sum;
        }
    }
}

//! Transforms each group of `Radix` values that lie `stride` apart, among `size` values.
template <size_t Radix, class D>
HWY_INLINE void radix_pass(D d, hn::TFromD<D>* HWY_RESTRICT data, size_t size, size_t stride)
{
    for (auto* group = data; group < data + size; group += Radix * stride) {
        for (size_t column = 0; column < stride; column += hn::Lanes(d)) {
            hn::Vec<D> x[Radix];
#pragma GCC unroll 16
            for (size_t i = 0; i < Radix; i++) {
                x[i] = hn::LoadU(d, group + column + i * stride);
            }
            butterflies<Radix>(x);
#pragma GCC unroll 16
            for (size_t i = 0; i < Radix; i++) {
                hn::StoreU(x[i], d, group + column + i * stride);
            }
        }
    }
}

//! Transforms the middle axis of data[size / (length * stride)][length][stride].
template <class D>
HWY_INLINE void transform_axis(D d, hn::TFromD<D>* data, size_t size, size_t length, size_t stride)
{
    // Radix 8 fits every target's registers, and the ways of the first-level cache.
    for (; length >= 8 && length != 16; length /= 8, stride *= 8) {
        radix_pass<8>(d, data, size, stride);
    }
    for (; length >= 4; length /= 4, stride *= 4) {
        radix_pass<4>(d, data, size, stride);
    }
    if (length == 2) {
        radix_pass<2>(d, data, size, stride);
    }
}

} // namespace gr::ura::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
