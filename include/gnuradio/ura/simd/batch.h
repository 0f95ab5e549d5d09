// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * Kernels on batches of vectors, laid out as [row][lane] so that SIMD runs across the batch.
 * Complex batches are split vectors of rows x batch_lanes.
 */

#include <cstddef>
#include <cstdint>
#include <span>

namespace gr::ura::simd {

inline constexpr size_t batch_lanes = 16;

//! out[i] = conj(factors[i]) * z[order[i]], for each row i. `factors` is a split vector.
void gather_conjugate(const float* factors,
                      const float* z,
                      std::span<const uint16_t> order,
                      float* out);

//! Adds each lane's largest value to `sums`.
void add_peaks(const float* values, size_t rows, float* sums);

} // namespace gr::ura::simd
