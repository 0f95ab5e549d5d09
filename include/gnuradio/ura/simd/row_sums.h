// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace gr::ura::simd {

//! sum_shifted_rows() reads and writes whole multiples of this.
inline constexpr size_t row_sum_block = 32;

//! out[i] = the sum over the rows r of table[r * stride + shifts[r] + i], for i under `count`.
void sum_shifted_rows(
    const float* table, size_t stride, std::span<const uint32_t> shifts, size_t count, float* out);

} // namespace gr::ura::simd
