// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/least_squares.h>
#include <gnuradio/ura/numerics/basis.h>

namespace gr::ura {

/*!
 * \brief Tells whether a word is only the distortion of stronger words in its slot.
 *
 * A strong user leaves its IQ image, the leakage into neighbouring subcarriers that phase noise and
 * a carrier offset cause, and the ripple of multipath. Each of those can match some word of a large
 * codebook better than noise would, but not as well as it matches its own shape.
 */
class distortion_test
{
public:
    //! A word can be the distortion only of those with this many times its energy.
    static constexpr float least_ratio = 3;

    distortion_test(size_t length, size_t antennas);

    //! Whether the distortion of those words explains most of what `word` holds of `z`, which is
    //! [antenna][2][length]. Words are split vectors.
    bool explains(const float* word, const float* z, std::span<const float* const> stronger);

private:
    //! Writes one of the shapes of a word's distortion to d_shape.
    void shape(const float* word, size_t which);
    //! The energy that the fit would gain with this word.
    float gain_of(const float* word);
    float left() const { return simd::energy(d_fit.residual(), d_length * d_antennas); }

    size_t d_length;
    size_t d_antennas;
    size_t d_capacity;
    least_squares d_fit;
    simd::basis d_ripples;
    simd::aligned_floats d_shape;
};

} // namespace gr::ura
