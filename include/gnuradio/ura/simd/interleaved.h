// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * Kernels on ordinary complex samples, whose real and imaginary parts alternate.
 */

#include <gnuradio/ura/core/types.h>

#include <span>

namespace gr::ura::simd {

//! out = a * b, over the length of `a`. `out` may be `a` or `b`.
void multiply(std::span<const sample> a, const sample* b, sample* out);

//! out[n] = in[n] * first * exp(2 pi i turns n). `out` may be `in`.
void rotate(std::span<const sample> in, sample first, double turns, sample* out);

//! powers += weight |samples|^2.
void add_powers(std::span<const sample> samples, float weight, float* powers);

//! powers = max(powers, |samples|^2).
void keep_highest_powers(std::span<const sample> samples, float* powers);

//! In double precision, so that no finite samples overflow them.
struct sample_totals {
    std::complex<double> sum;
    double energy = 0;
    double highest_power = 0;
};

sample_totals totals_of(std::span<const sample> samples);

} // namespace gr::ura::simd
