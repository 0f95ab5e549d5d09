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
    //! For split vectors of `length`, and up to `capacity` words. Each antenna has gains of its
    //! own.
    least_squares(size_t length, size_t capacity, size_t antennas = 1);

    //! Starts again, with no words, on `target`.
    void reset(const float* target);

    //! False, and no change, if the fit is full or the others nearly span `word`.
    bool add(const float* word);

    void drop_last();

    size_t size() const { return d_size; }
    const float* residual() const { return d_residual.data(); }

    //! The gain of each word, in the order added; valid until the next call.
    std::span<const sample> gains(size_t antenna = 0);

    //! For each word, the energy that the fit would lose without it; valid until the next call.
    std::span<const float> losses();

    //! Adds to a copy of the residual what only this word explains.
    void put_back(size_t word, float* residual);

private:
    //! The unit vector, in Q's coordinates, that is orthogonal to all words but this one.
    std::span<const sample> own_direction(size_t word);
    sample part_along(std::span<const sample> direction, size_t antenna) const;

    size_t d_length;
    size_t d_antennas;
    size_t d_capacity;
    size_t d_size = 0;
    simd::aligned_floats d_residual;
    //! Q: [word][2][length], orthonormal.
    simd::aligned_floats d_basis;
    //! R: [column][capacity], upper triangular.
    std::vector<sample> d_triangle;
    //! Q' target: [antenna][capacity].
    std::vector<sample> d_projections;
    std::vector<sample> d_gains;
    std::vector<float> d_losses;
};

} // namespace gr::ura
