// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/simd/split.h>

#include <span>

namespace gr::ura {

/*!
 * \brief The least-squares fit of a growing set of words to a vector, by an updated QR
 * factorisation. Adding a word costs one pass over those before it.
 */
class least_squares
{
public:
    //! For split vectors of `length`, and up to `capacity` words.
    least_squares(size_t length, size_t capacity);

    //! Starts again, with no words, on `target`.
    void reset(const float* target);

    //! False, and no change, if the fit is full or the others nearly span `word`.
    bool add(const float* word);

    size_t size() const { return d_size; }
    const float* residual() const { return d_residual.data(); }

    //! The gain of each word, in the order added; valid until the next call.
    std::span<const sample> gains();

private:
    size_t d_length;
    size_t d_capacity;
    size_t d_size = 0;
    simd::aligned_floats d_residual;
    //! Q: [word][2][length], orthonormal.
    simd::aligned_floats d_basis;
    //! R: [column][capacity], upper triangular.
    std::vector<sample> d_triangle;
    //! Q' target.
    std::vector<sample> d_projections;
    std::vector<sample> d_gains;
};

} // namespace gr::ura
