// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * Kernels on ordinary complex samples, whose real and imaginary parts alternate.
 */

#include <gnuradio/ura/core/types.h>

#include <cstring>
#include <span>

namespace gr::ura::simd {

//! Copies samples, several times as fast as GCC 12's std::copy does. Gives the end of the copy.
inline sample* copy(std::span<const sample> from, sample* to)
{
    if (!from.empty()) {
        std::memmove(to, from.data(), from.size_bytes());
    }
    return to + from.size();
}

//! out = a * b, over the length of `a`. `out` may be `a` or `b`.
void multiply(std::span<const sample> a, const sample* b, sample* out);

//! out[n] = in[n] * first * exp(2 pi i frequency n). `out` may be `in`.
void rotate(std::span<const sample> in, sample first, double frequency, sample* out);

//! powers += weight |samples|^2.
void add_powers(std::span<const sample> samples, float weight, float* powers);

//! powers = max(powers, |samples|^2).
void keep_highest_powers(std::span<const sample> samples, float* powers);

//! The index of the first of the highest powers. There must be one, and none may be NaN.
size_t highest_of(std::span<const float> powers);

//! In double precision, so that no finite samples overflow them.
struct sample_totals {
    std::complex<double> sum;
    double energy = 0;
    double highest_power = 0;
};

sample_totals totals_of(std::span<const sample> samples);

} // namespace gr::ura::simd
