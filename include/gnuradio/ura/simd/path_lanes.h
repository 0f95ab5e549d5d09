// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * The kernels of a polar list decoder. A matrix is [row][path] in 16 bits, so lanes are paths.
 *
 * It holds log-likelihood ratios, which are positive for a 0; or bits, as 0 and -1. Arithmetic
 * saturates. `paths` is a multiple of path_lanes.
 */

#include <cstddef>
#include <cstdint>

namespace gr::ura::simd {

inline constexpr size_t path_lanes = 16;
inline constexpr size_t max_paths = 1024;

//! The check-node update, by the min-sum rule: the LLRs of the upper half of `in` xor its lower
//! half.
void check_node(const int16_t* in, size_t half, int16_t* out);

//! The variable-node update: the LLRs of the lower half, given the decided bits of that xor. `sums`
//! holds those bits, and may be null if all are 0.
void variable_node(const int16_t* in, const int16_t* sums, size_t half, int16_t* out);

//! Adds to each path what it costs to take all rows for 0, and for 1 unless `ones` is null.
void add_costs(const int16_t* in, size_t rows, size_t paths, int16_t* zeros, int16_t* ones);

//! The lowest level that at least `count` of the values do not exceed. None is negative.
int16_t level_of_count(const int16_t* values, size_t size, size_t count);

//! out[row][path] = in[row][parents[path]]. The parents must not fall from one path to the next.
void follow_parents(
    const int16_t* in, const int16_t* parents, size_t rows, size_t paths, int16_t* out);

//! out = a xor b.
void add_bits(const int16_t* a, const int16_t* b, size_t size, int16_t* out);

} // namespace gr::ura::simd
