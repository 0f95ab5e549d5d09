// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::ura::simd {

/*!
 * \brief Unnormalised Walsh-Hadamard transforms, in place, in natural order.
 *
 * `data` is [length][batch], and `length` a power of two. SIMD runs across the batch, which
 * is fastest when that is a multiple of 16; a batch of 1 is vectorised along its length.
 */
void walsh_hadamard(float* data, size_t length, size_t batch = 1);

//! out[i] = z[i] (-1)^(row . i), for a split vector whose length is a power of two.
void multiply_by_walsh(const float* z, size_t length, size_t row, float* out);

} // namespace gr::ura::simd
