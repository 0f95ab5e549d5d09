// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * Products of small matrices. Eigen would run them on the baseline instruction set alone, where
 * these take the widest vectors that the processor has.
 */

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura::simd {

/*!
 * \brief out = left x right.
 *
 * `left` is [row][inner]. Each row of `right` and of `out` is a split vector of `width`, which is
 * a multiple of 8.
 */
void matrix_product(
    std::span<const sample> left, size_t inner, const float* right, size_t width, float* out);

//! out[row] = the sum over n of rows[row][n] z[n], for real rows and a split vector of `length`.
void correlate_real_rows(
    const float* rows, size_t count, const float* z, size_t length, sample* out);

//! The split vector that is the sum of weights[row] x rows[row]. Weights of 0 cost nothing.
void combine_real_rows(const float* rows,
                       std::span<const sample> weights,
                       size_t length,
                       float* out);

} // namespace gr::ura::simd
