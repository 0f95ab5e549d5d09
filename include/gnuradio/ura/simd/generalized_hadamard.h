// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura::simd {

inline constexpr int largest_radix = 13;

/*!
 * \brief The Kronecker product of DFTs of prime sizes, unnormalised and in place.
 *
 * `z` is a split vector of [length][batch], and `radices` are the digits of an index, most
 * significant first. SIMD runs across the batch and the lower digits.
 */
void generalized_hadamard(float* z, std::span<const int> radices, size_t batch);

/*!
 * \brief out[row][lane] = the sum over `inner` of conj(a) b, for a and b of [rows][inner][batch].
 *
 * Their imaginary parts lie `imaginary` floats after the real ones. `out` is a split vector.
 */
void conjugate_sums(const float* a,
                    const float* b,
                    size_t imaginary,
                    size_t rows,
                    size_t inner,
                    size_t batch,
                    float* out);

//! powers = |z|^2, added to what is there if `add`. Returns the largest.
float powers_of(const float* z, size_t n, bool add, float* powers);

} // namespace gr::ura::simd
