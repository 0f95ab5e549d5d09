// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * Kernels on split complex vectors: n real parts, then n imaginary parts. Antennas follow
 * each other. Any length and alignment work; aligned_floats is the fastest home for them.
 */

#include <gnuradio/ura/core/types.h>

#include <new>
#include <span>

namespace gr::ura::simd {

//! Starts each allocation on a cache line.
template <class T>
struct aligned_allocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{ 64 };

    aligned_allocator() = default;
    template <class U>
    explicit aligned_allocator(const aligned_allocator<U>& /*other*/)
    {
    }
    T* allocate(size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), alignment)); }
    void deallocate(T* data, size_t /*n*/) { ::operator delete(data, alignment); }
    bool operator==(const aligned_allocator&) const = default;
};

using aligned_floats = std::vector<float, aligned_allocator<float>>;
using aligned_integers = std::vector<int16_t, aligned_allocator<int16_t>>;

void split(const sample* interleaved, size_t n, float* out);
void interleave(const float* in, size_t n, sample* interleaved);

//! The sum of |z|^2.
float energy(const float* z, size_t n);

// GCC passes a complex value through memory in a way that stalls the processor, which cost a tenth
// of a short kernel's time. So the next two pass the parts, and are wrapped.
void correlate(const float* word, const float* z, size_t n, float& real, float& imaginary);
void add_scaled(float real, float imaginary, const float* word, float* z, size_t n);

//! The sum of conj(word) * z.
inline sample correlate(const float* word, const float* z, size_t n)
{
    float real = 0;
    float imaginary = 0;
    correlate(word, z, n, real, imaginary);
    return { real, imaginary };
}

//! z += gain * word.
inline void add_scaled(sample gain, const float* word, float* z, size_t n)
{
    add_scaled(gain.real(), gain.imag(), word, z, n);
}

//! out = a * b. `out` may be `a` or `b`.
void multiply(const float* a, const float* b, float* out, size_t n);

//! out = conj(a) * b. `out` may be `a` or `b`.
void multiply_conjugate(const float* a, const float* b, float* out, size_t n);

//! A split vector whose two parts lie anywhere, such as a stretch of a longer one.
struct split_view {
    const float* real;
    const float* imaginary;
};

//! As above, for such an `a`.
void multiply(split_view a, const float* b, float* out, size_t n);
void multiply_conjugate(split_view a, const float* b, float* out, size_t n);

} // namespace gr::ura::simd
