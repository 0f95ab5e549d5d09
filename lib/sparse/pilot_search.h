// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/sparse/sparse_polar_code.h>

#include <Eigen/Core>

namespace gr::ura::sparse {

/*!
 * \brief Finds the pilots that are in use, and their channels, by approximate message passing.
 *
 * One FFT for each cover and antenna correlates with all pilots. The users' powers are modelled by
 * a mixture over a grid of levels, whose weights are learnt, so neither their number nor the noise
 * need be known. Gains here are those of pilots with an energy of 1.
 */
class pilot_search
{
public:
    struct candidate {
        uint32_t pointer;
        float chance;
        //! What the pilots alone show of its gains: the truth, plus noise of the variance noise().
        Eigen::VectorXcf observed;
        //! The mean power of its gains, if it is in use.
        float power;
        //! The gains' mean is `observed` times this.
        float shrink;
    };

    pilot_search(const sparse_polar_code& code, int antennas);

    void restart();

    //! `pilots` is [sample, antenna], without the users who are decoded. It goes on from the last
    //! call.
    void update(const Eigen::MatrixXcf& pilots, int iterations);

    //! Forgets a pilot's gains, since its user has been subtracted.
    void withdraw(uint32_t pointer);

    const std::vector<candidate>& candidates() const { return d_candidates; }
    float noise() const { return d_noise; }
    //! The pilots less the candidates' mean gains.
    const Eigen::MatrixXcf& residual() const { return d_residual; }

private:
    void subtract(const Eigen::MatrixXcf& pilots);
    void correlate();
    //! Gives the sum of the denoiser's slopes, for the Onsager term.
    float denoise();

    const sparse_polar_code& d_code;
    Eigen::Index d_length;
    //! [sample, cover], each of energy 1.
    Eigen::MatrixXcf d_covers;
    simd::fourier d_forward;
    simd::fourier d_inverse;
    //! [pointer, antenna]
    Eigen::MatrixXcf d_gains;
    Eigen::MatrixXcf d_observed;
    Eigen::MatrixXcf d_residual;
    //! The residual with its Onsager term.
    Eigen::MatrixXcf d_corrected;
    float d_onsager = 0;
    float d_noise = 0;
    //! The users that are expected at each level of power.
    std::vector<float> d_users;
    std::vector<candidate> d_candidates;
};

} // namespace gr::ura::sparse
