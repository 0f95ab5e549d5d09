// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/split.h>

#include <map>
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

    //! For each of the first vectors, the sum of its conjugate times `z`.
    void correlate_all(const float* z, std::span<sample> sums) const;

    //! Writes the sum of the first vectors, each times its weight.
    void combine(std::span<const sample> weights, float* out) const;

private:
    /*!
     * A vector as rows of d_rows. A polynomial is real, and two opposite tones share their rows,
     * so a correlation with rows takes half the products of one with the vectors.
     */
    struct vector_rows {
        size_t real;
        size_t imaginary;
        //! Of the imaginary row, or 0 if there is none.
        float sign;
        //! The rows that this vector and all before it use.
        size_t end;
    };

    float* append(std::span<const sample> samples);
    void add_rows_of_last();

    size_t d_length;
    aligned_floats d_vectors;
    aligned_floats d_rows;
    std::vector<vector_rows> d_layout;
    //! The index of each tone, by its cycles.
    std::map<int, size_t> d_tones;
    //! A value for each row. Like the decoder that owns it, a basis serves one thread.
    mutable std::vector<sample> d_work;
};

} // namespace gr::ura::simd
