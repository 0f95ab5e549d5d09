// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/split.h>

#include <span>

namespace gr::ura::simd {

//! Kernels are fastest on multiples of 16, so vectors of other lengths are padded with zeros.
constexpr size_t padded(size_t length) { return (length + 15) / 16 * 16; }

//! Splits `samples` into a vector of padded length.
void split_padded(std::span<const sample> samples, float* out);

//! Orthogonal split vectors of one length, padded, each of unit mean power.
class basis
{
public:
    explicit basis(size_t length) : d_length(length) {}

    size_t length() const { return d_length; }
    size_t size() const { return d_vectors.size() / (2 * padded(d_length)); }
    const float* operator[](size_t index) const { return &d_vectors[2 * padded(d_length) * index]; }

    //! Adds exp(2 pi i cycles n / length). Whole numbers of cycles are orthogonal already.
    void add_tone(int cycles);

    //! Adds polynomials of the next `count` degrees, less their parts along the vectors so far.
    void add_polynomials(int first_degree, int count);

private:
    float* append(std::span<const sample> samples);

    size_t d_length;
    aligned_floats d_vectors;
};

} // namespace gr::ura::simd
